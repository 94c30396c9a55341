import type { Issue } from '../errors/issue.js'
import { isEqual } from '../internal.js'
import type { DraftStore } from './draft-store.js'
import type { InstanceWrites } from './instance-writes.js'
import { enclosingPaths, isWithin } from './paths.js'
import { readServerErrors, type ServerErrors } from './server-errors.js'
import { SlowChecks } from './slow-checks.js'
import { PathMap } from './tracked-paths.js'

type Errors = ReadonlyMap<string, string>

/** A draft's errors: the schema's, the slow checks' and a server's, and which of them to show. */
export class Validation {
  issues: Issue[] = []
  readonly checks: SlowChecks
  readonly serverErrors: PathMap<string>
  /** The places that the user has left, or has tried to submit or go on from. */
  readonly visited: PathMap<true>
  /** The first sentence for each path. */
  readonly errors: () => Errors
  /** A server's errors, and those in the visited places. */
  readonly shownErrors: () => Errors

  constructor(
    private readonly store: DraftStore,
    private readonly instances: InstanceWrites,
    debounce: number,
    groups: readonly string[] | undefined,
  ) {
    this.checks = new SlowChecks(store, debounce, groups)
    this.serverErrors = new PathMap(store.root)
    this.visited = new PathMap(store.root)
    this.errors = store.derived(() => {
      const own = new Map(instances.errors())
      for (const { path, text } of this.issues)
        if (!own.has(path.join('.'))) own.set(path.join('.'), text)
      return new Map([...this.serverErrors.byPath(), ...this.checks.errors(), ...own])
    })
    this.shownErrors = store.derived(() => {
      const errors = this.errors()
      if (errors.size === 0) return errors
      const [fromServer, visited] = [this.serverErrors.byPath(), this.visited.byPath()]
      const isShown = (path: string): boolean =>
        fromServer.has(path) || enclosingPaths(path).some((outer) => visited.has(outer))
      return new Map([...errors].filter(([path]) => isShown(path)))
    })
  }

  /** Whether a server or a slow check has said, or is about to say, something of the values. */
  get hasAnswers(): boolean {
    return !this.serverErrors.isEmpty || this.checks.isActive
  }

  clear(): void {
    this.checks.clear()
    for (const paths of [this.serverErrors, this.visited, this.instances.typed]) paths.clear()
  }

  /** Works the issues out anew. With `asksChecks`, the slow checks that the change concerns become due. */
  refresh(asksChecks: boolean): void {
    const { drafted, root } = this.store
    const hasChecks = drafted.hasChecks(root.tree.classes)
    const { issues, found } = drafted.tryOut(root, hasChecks ? this.checks.find : undefined)
    this.issues = issues
    if (hasChecks) this.checks.update(found ?? [], issues, asksChecks)
    this.store.announce()
  }

  setServerErrors(given: ServerErrors): void {
    const { serverErrors, store } = this
    const errors = readServerErrors(given, store.drafted.definition)
    const before = [...serverErrors.byPath()]
    serverErrors.clear()
    serverErrors.add(errors)
    if (!isEqual(before, [...serverErrors.byPath()])) store.announce()
  }

  /** Shows the errors in these places, and resolves to whether there are none once their checks have answered. */
  async validate(places: string[][]): Promise<boolean> {
    const { store } = this
    const { generation } = store
    const paths = places.map((keys) => keys.join('.'))
    const isAsked = (path: string): boolean => paths.some((outer) => isWithin(path, outer))
    this.visited.add(places.map((keys) => [keys, true]))
    this.refresh(false)
    let changes: number | undefined
    while (changes !== store.changes && generation === store.generation) {
      changes = store.changes
      // A check that throws leaves an error at its field.
      await Promise.allSettled(this.checks.ask(isAsked))
    }
    // No edit of a field would end a failed request's error, so it must not bar the way.
    const failure = this.serverErrors.byPath().get('')
    const bars = ([path, text]: [string, string]): boolean =>
      isAsked(path) && (path !== '' || text !== failure)
    return generation === store.generation && ![...this.errors()].some(bars)
  }
}
