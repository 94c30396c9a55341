import {
  ABSENT,
  entryFor,
  entryForRange,
  ListNode,
  nodeOf,
  peekAll,
  Reads,
  record,
  rehearse,
  shown,
  type TreeNode,
} from '../internal.js'
import { isArray, type Data } from '../utils/values.js'

/*
 * React hydrates a `Suspense` boundary when its HTML and code arrive, and needs the values that the
 * server rendered. So the first hook that hydrates a model keeps them for the hooks that come later.
 */

const rendered = new WeakMap<TreeNode, { version: number; values: Data | unknown[] }>()

/** Keeps the present values of a model or a list of models, and of all that they lead to. */
export function keepRenderedValues(source: unknown): void {
  // A Set visits what is added on the way, so deep data and circles of references need no recursion.
  const reached = new Set(isArray(source) && !nodeOf(source) ? source : [source])
  for (const value of reached) {
    const node = nodeOf(shown(value))
    if (!node || rendered.has(node)) continue
    const own = peekAll(node)
    rendered.set(node, { version: node.version, values: isArray(own) ? [...own] : { ...own } })
    for (const inner of Object.values(own)) reached.add(inner)
  }
}

/** Runs `read` on the kept values. `isPast` says whether it met a node that has been written since. */
export function readAsRendered<T>(read: () => T): { value: T; isPast: boolean } {
  const written = new Set<TreeNode>()
  const noteIfWritten = (node: TreeNode): void => {
    if ((rendered.get(node) ?? node).version !== node.version) written.add(node)
  }
  // Old values may lead to further nodes, so it takes a few rounds to find them all.
  for (;;) {
    const count = written.size
    const attempt = (): T => new Reads(noteIfWritten).during(read)
    try {
      const value = count === 0 ? attempt() : rehearse(() => (written.forEach(putBack), attempt()))
      if (written.size === count) return { value, isPast: count > 0 }
    } catch (error) {
      if (written.size === count) throw error
    }
  }
}

function putBack(node: TreeNode): void {
  const values = rendered.get(node)?.values
  const own = peekAll(node)
  if (isArray(values)) {
    const entry = node instanceof ListNode && entryForRange(node, 0, Infinity, values)
    if (entry) record(entry)
  } else if (values) {
    for (const key of Object.keys({ ...own, ...values }))
      record(entryFor(node, key, Object.hasOwn(values, key) ? values[key] : ABSENT))
  }
}
