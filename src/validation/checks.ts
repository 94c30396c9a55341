import { createIssue, type Issue, type Key } from '../errors/issue.js'
import {
  findDefinition,
  forEachChild,
  ModelNode,
  type Check,
  type Definition,
  type Field,
  type TreeNode,
} from '../internal.js'

/** One model's slow check, and where in the tree its issue would point. */
export interface PlacedCheck {
  readonly node: ModelNode
  readonly name: string
  readonly check: Check
  readonly path: Key[]
}

/** Visits each model in a tree once, at the first path that leads to it. */
export function forEachModel(root: TreeNode, visit: (node: ModelNode, path: Key[]) => void): void {
  const seen = new Set<TreeNode>()
  const walk = (node: TreeNode, path: Key[]): void => {
    if (seen.has(node)) return
    seen.add(node)
    if (node instanceof ModelNode) visit(node, path)
    forEachChild(node, (child, key) => walk(child, [...path, key]))
  }
  walk(root, [])
}

/** The checks without groups, and those in one of `groups`. */
export function findChecks(root: ModelNode, groups: readonly string[] = []): PlacedCheck[] {
  const found: PlacedCheck[] = []
  forEachModel(root, (node, path) => {
    for (const [name, check] of Object.entries(node.definition.settings.checks ?? {})) {
      if (check.groups && !check.groups.some((group) => groups.includes(group))) continue
      found.push({
        node,
        name,
        check,
        path: check.field === undefined ? path : [...path, check.field],
      })
    }
  })
  return found
}

/** Runs checks side by side. When one throws or `outer` aborts, the rest are aborted. */
export async function runChecks(
  checks: PlacedCheck[],
  rootName: string,
  outer?: AbortSignal,
): Promise<Issue[]> {
  outer?.throwIfAborted()
  const controller = new AbortController()
  const { signal } = controller
  const abort = (): void => controller.abort(outer?.reason)
  // A check may ignore its signal, and must not keep the caller waiting then.
  const aborted = new Promise<never>((_, reject) => {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the caller chose the reason
    signal.addEventListener('abort', () => reject(signal.reason))
  })
  outer?.addEventListener('abort', abort)

  try {
    // Checks are typed for their own model, which is what this proxy is.
    const running = checks.map(
      async ({ node, check }) => await check.fails(node.proxy as never, { signal }),
    )
    const failed = await Promise.race([Promise.all(running), aborted])
    return checks.filter((_, index) => failed[index]).map((check) => toIssue(check, rootName))
  } catch (error) {
    controller.abort(error)
    throw error
  } finally {
    outer?.removeEventListener('abort', abort)
  }
}

function toIssue({ node, name, check, path }: PlacedCheck, rootName: string): Issue {
  const { subject } = check.field === undefined ? node.definition.whole : node.slotAt(check.field)
  return createIssue(
    { code: `check:${name}`, detail: `fails the check "${name}"` },
    subject,
    path,
    rootName,
  )
}

/** Whether there are slow checks anywhere in a model's schema. */
export function mayHaveChecks(
  definition: Definition | undefined,
  seen = new Set<unknown>(),
): boolean {
  if (!definition || seen.has(definition)) return false
  seen.add(definition)
  const inField = ({ type }: Field): boolean => {
    // A lazy type that mentions itself compiles anew at each level, so it is known by its origin.
    const identity = 'origin' in type ? type.origin : type
    if (seen.has(identity)) return false
    seen.add(identity)
    const inner = [type.item, type.entry, ...(type.members ?? [])]
    return (
      mayHaveChecks(findDefinition(type.Class), seen) ||
      inner.some((field) => field && inField(field))
    )
  }
  return (
    Object.keys(definition.settings.checks ?? {}).length > 0 || definition.fieldList.some(inField)
  )
}
