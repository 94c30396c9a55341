import { misuse } from '../errors/error.js'
import type { Issue } from '../errors/issue.js'
import {
  APP,
  buildModel,
  brokenRulesSince,
  createAdmission,
  definitionOf,
  edit,
  findModel,
  FORM,
  lineageOf,
  ModelNode,
  modelOf,
  rehearse,
  scoping,
  SKIP_NOTHING,
  toIssues,
  untracked,
  type Definition,
  type Field,
  type Touch,
} from '../internal.js'
import { transactExactly } from '../state/exact.js'
import { mayHaveChecks } from '../validation/checks.js'
import { buildPartial, collectingInto, withoutEchoes } from '../validation/partial.js'
import type { Branch } from './branches.js'
import { toNewData } from './to-given.js'
import { writeEdits } from './write-edits.js'

/** What a commit would lead to, and what was `found` by a look at the model in that state. */
interface Trial<T> {
  issues: Issue[]
  found: T | undefined
}

/** What a draft stands in for: a model, or a class until its first commit has made one. */
export class DraftedModel {
  readonly definition: Definition
  model: ModelNode | undefined
  private checked: { count: number; isFound: boolean } | undefined = undefined

  constructor(modelOrClass: unknown) {
    this.model = typeof modelOrClass === 'function' ? undefined : modelOf(modelOrClass)
    this.definition = this.model?.definition ?? definitionOf(modelOrClass)
    if (this.model?.extras?.isFrozen)
      throw misuse('an immutable model cannot be edited: draft its class', this.definition.name)
  }

  /** Whether there are slow checks in the schema, or in any of these classes. */
  hasChecks(classes: ReadonlySet<Definition>): boolean {
    // Classes are only ever added.
    if (this.checked?.count !== classes.size) {
      const isFound = [this.definition, ...classes].some((definition) => mayHaveChecks(definition))
      this.checked = { count: classes.size, isFound }
    }
    return this.checked.isFound
  }

  /** Whether a commit has changed something that a rule or a hook may weigh against the edits. */
  reachesRules(touch: Touch): boolean {
    return Boolean(touch.node.parent ?? touch.node.extras?.links) || isRuled(touch)
  }

  /** Makes the edits for real, through every hook and rule, and rolls them back. */
  tryOut<T>(values: Branch, look?: (model: ModelNode) => T): Trial<T> {
    const { model, definition } = this
    if (!model) {
      return untracked(() => {
        const built = buildPartial(definition, toNewData(values, definition), FORM)
        return { issues: built.issues, found: built.model && look?.(built.model) }
      })
    }

    const issues: Issue[] = []
    let found: T | undefined
    try {
      rehearse(() =>
        untracked(() => {
          edit(model, FORM, (admission) => writeEdits(values, admission), collectingInto(issues))
          for (const broken of brokenRulesSince(0, FORM)) issues.push(...broken.issues)
          found = look?.(model)
        }),
      )
    } catch (error) {
      issues.push(...toIssues(error, definition))
    }
    return { issues: withoutEchoes(issues.map((issue) => relativeTo(model, issue))), found }
  }

  /** A throwaway model with the good edits made. It may be invalid, so the app must not get to store it. */
  candidate(values: Branch): ModelNode | undefined {
    const { model, definition } = this
    const { found } = this.tryOut(values, (edited) => (model ? copyOfModel(edited) : edited))
    // The edits may have been refused as a whole, as data that is nested too deep is.
    return (
      found ??
      untracked(() => (model ? copyOfModel(model) : buildPartial(definition, {}, APP).model))
    )
  }

  /** The live entity that some data would be merged into. Any other data makes a new instance each time. */
  findEntity(field: Field, toData: () => unknown): ModelNode | undefined {
    const { model } = this
    if (!model || !scoping.make) return undefined
    const admit = (): ModelNode | undefined =>
      rehearse(() =>
        findModel(field.admit(toData(), createAdmission(model, FORM, collectingInto([])))),
      )
    const entity = admit()
    return entity && entity === admit() ? entity : undefined
  }

  /** `onWritten` runs inside the transaction, once it is known to stand. */
  write(values: Branch, onWritten: (model: ModelNode) => void): void {
    const { definition } = this
    let { model } = this
    transactExactly(
      () =>
        untracked(() => {
          if (model) edit(model, FORM, (admission) => writeEdits(values, admission), SKIP_NOTHING)
          else
            model = modelOf(
              buildModel(definition, toNewData(values, definition), FORM, SKIP_NOTHING),
            )
        }),
      () => model && onWritten((this.model = model)),
    )
  }
}

function copyOfModel(model: ModelNode): ModelNode | undefined {
  const copy = model.clone(createAdmission(undefined, APP, collectingInto([])))
  scoping.copied?.(model, copy)
  return findModel(copy)
}

function isRuled({ node, below }: Touch): boolean {
  return (
    node.needsRecheck ||
    (node instanceof ModelNode && node.definition.interceptsWrites) ||
    below.some(({ touch }) => isRuled(touch))
  )
}

/** Issues are placed from the root of the whole tree. One that lies outside the model is about all of it. */
function relativeTo(model: ModelNode, issue: Issue): Issue {
  const prefix = lineageOf(model).path
  const isInside = prefix.every((key, index) => key === issue.path[index])
  return { ...issue, path: isInside ? issue.path.slice(prefix.length) : [] }
}
