import { createIssue, type Fault, type Issue } from '../errors/issue.js'
import { isEqual, peek, toPlain, type ModelNode } from '../internal.js'
import { fingerprintOf } from '../merge/fingerprints.js'
import { addToGroup } from '../utils/values.js'
import { findChecks, runChecks, type PlacedCheck } from '../validation/checks.js'
import type { DraftStore } from './draft-store.js'
import { enclosingPaths } from './paths.js'

const UNCHECKED: Fault = {
  code: 'unchecked',
  detail: 'could not be checked: its slow check threw',
  wording: '{label} could not be checked',
}

/** One slow check of one model, with the values that it is about. */
interface Question {
  readonly id: string
  readonly inputs: unknown[]
  /** Where its issue would point. */
  readonly path: string
  readonly name: string
  /** The paths that must be free of issues, since there is no point in asking about a wrong value. */
  readonly needs: string[]
  /** A check that does not name its `fields` may read anything, so every edit outdates it. */
  readonly namesFields: boolean
}

/** What has become of a question. It lasts for as long as the inputs do, wherever their row moves. */
interface Run {
  question: Question
  status: 'unasked' | 'due' | 'running' | 'answered' | 'threw'
  error?: string | undefined
  controller?: AbortController
  /** Resolves when it is answered or aborted, and rejects if the check throws. */
  done?: Promise<void>
}

/** Runs a draft's slow checks once typing has paused, and aborts those whose values have changed. */
export class SlowChecks {
  private runs: Run[] = []
  private timer: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(
    private readonly store: DraftStore,
    private readonly debounce: number,
    private readonly groups: readonly string[] | undefined,
  ) {}

  get isEmpty(): boolean {
    return this.runs.length === 0
  }

  get isPending(): boolean {
    return this.timer !== undefined || this.runs.some(({ status }) => status === 'running')
  }

  get isActive(): boolean {
    return this.isPending || this.runs.some(({ error }) => error !== undefined)
  }

  errors(): [path: string, text: string][] {
    return this.runs.flatMap(({ question, error }) => (error ? [[question.path, error]] : []))
  }

  clear(): void {
    this.stopTimer()
    for (const run of this.runs) run.controller?.abort()
    this.runs = []
  }

  readonly find = (model: ModelNode): Question[] => findChecks(model, this.groups).map(toQuestion)

  /** Keeps the runs whose questions still stand, and drops the others. */
  update(questions: Question[], issues: Issue[], asks: boolean): void {
    const earlier = new Map<string, Run[]>()
    for (const run of this.runs) addToGroup(earlier, run.question.id, run)
    const wrong = new Set(issues.flatMap(({ path }) => enclosingPaths(path.join('.'))))
    let waits = asks && questions.some(({ namesFields }) => !namesFields)

    const ready = questions.filter(({ needs }) => !needs.some((path) => wrong.has(path)))
    this.runs = ready.map((question) => {
      const alike = earlier.get(question.id) ?? []
      const index = alike.findIndex((run) => isEqual(run.question.inputs, question.inputs))
      const [known] = index < 0 ? [] : alike.splice(index, 1)
      const run: Run = Object.assign(known ?? { status: 'unasked' as const }, { question })
      if (asks && (!known || !question.namesFields || run.status === 'threw')) {
        run.controller?.abort()
        run.status = 'due'
        waits = true
      }
      return run
    })
    for (const run of [...earlier.values()].flat()) run.controller?.abort()

    if (waits || !this.hasDue()) this.stopTimer()
    if (waits) this.timer = setTimeout(this.runDue, this.debounce)
  }

  /** Runs the checks at these paths that have no answer, or with `again` all of them, without waiting for a pause. */
  ask(includes: (path: string) => boolean, again = false): Promise<void>[] {
    const runs = this.runs.filter(({ question }) => includes(question.path))
    this.start(runs.filter(({ status }) => (status === 'answered' ? again : status !== 'running')))
    return runs.flatMap(({ done }) => done ?? [])
  }

  private readonly runDue = (): void =>
    this.start(this.runs.filter(({ status }) => status === 'due'))

  private start(runs: Run[]): void {
    const { drafted, root } = this.store
    const candidate = runs.length > 0 && drafted.candidate(root)
    const placed = new Map(
      (candidate ? findChecks(candidate, this.groups) : []).map((check) => [
        `${check.name} ${check.path.join('.')}`,
        check,
      ]),
    )
    for (const run of runs) {
      run.status = 'running'
      run.done = this.run(run, placed.get(`${run.question.name} ${run.question.path}`))
      // Its error shows at the field, and only a commit has a caller to reject.
      run.done.catch(() => {})
    }
    if (!this.hasDue()) this.stopTimer()
    this.store.announce()
  }

  private async run(run: Run, check: PlacedCheck | undefined): Promise<void> {
    const { signal } = (run.controller = new AbortController())
    const finish = (status: Run['status'], issue: Issue | undefined): void => {
      Object.assign(run, { status, error: issue?.text, controller: undefined })
      this.store.announce()
    }
    let issues: Issue[]
    try {
      issues = await runChecks(check ? [check] : [], this.store.drafted.definition.name, signal)
    } catch (error) {
      if (signal.aborted) return
      finish('threw', check && toUnchecked(check))
      throw error
    }
    if (!signal.aborted) finish('answered', issues[0])
  }

  private hasDue(): boolean {
    return this.runs.some(({ status }) => status === 'due')
  }

  private stopTimer(): void {
    clearTimeout(this.timer)
    this.timer = undefined
  }
}

function toQuestion({ node, name, check, path }: PlacedCheck): Question {
  const { fields } = check
  const keys = fields ?? (check.field === undefined ? undefined : [check.field])
  const inputs = keys?.map((key) => toPlain(peek(node, key))) ?? [toPlain(node.proxy)]
  return {
    id: `${node.name} ${name} ${fingerprintOf(inputs)}`,
    inputs,
    path: path.join('.'),
    name,
    needs: keys?.map((key) => [...path.slice(0, -1), key].join('.')) ?? [path.join('.')],
    namesFields: fields !== undefined,
  }
}

function toUnchecked({ node, check, path }: PlacedCheck): Issue {
  const { subject } = check.field === undefined ? node.definition.whole : node.slotAt(check.field)
  return createIssue(UNCHECKED, subject, path)
}
