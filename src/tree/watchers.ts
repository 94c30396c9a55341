import type { Extras, Listener, TreeNode, Watch, Watcher } from './contracts.js'
import { LISTENER, WATCHER } from './flags.js'
import { repin } from './links.js'
import { extrasOf } from './node.js'
import { enqueue } from './queue.js'

/**
 * The seam "this transaction committed". A watcher runs before any listener, while the tree is as
 * the commit left it. It must not write, and calls users' listeners through `enqueue`.
 */
export function watch(node: TreeNode, watcher: Watcher): () => void {
  return startWatch(createWatch(node, watcher))
}

/** A `watch` whose watcher is handed a `call` that queues a job, to be dropped if it has stopped by then. */
export function listen(
  node: TreeNode,
  watcher: (call: (job: () => void) => void, ...commit: Parameters<Watcher>) => void,
): () => void {
  const call = (job: () => void): void => enqueue(() => own.isActive && job())
  const own = createWatch(node, (touch, entries, origin) => watcher(call, touch, entries, origin))
  return startWatch(own)
}

export function createWatch(node: TreeNode, watcher: Watcher, listener?: Listener): Watch {
  return { node, watcher, listener, isActive: true, next: undefined }
}

/** Returns the function that stops it. */
export function startWatch(added: Watch): () => void {
  const { node, listener } = added
  const extras = extrasOf(node)
  const watchers = (extras.watchers ??= new Set())
  const noteChange = (by: number): void => {
    if (listener) extras.listeners += by
    extras.firstWatch = undefined
    node.flags &= ~(LISTENER | WATCHER)
    if (extras.listeners > 0) node.flags |= LISTENER
    if (watchers.size > extras.listeners) node.flags |= WATCHER
    repin(node)
  }
  watchers.add(added)
  noteChange(1)
  return () => {
    added.isActive = false
    if (watchers.delete(added)) noteChange(-1)
  }
}

/** The head of a node's watches as a linked list, which a commit goes through far sooner than a Set. */
export function firstWatchOf({ flags, extras }: TreeNode): Watch | undefined {
  if (!(flags & (LISTENER | WATCHER)) || extras === undefined) return undefined
  return (extras.firstWatch ??= chain(extras))
}

function chain({ watchers }: Extras): Watch | undefined {
  let next: Watch | undefined
  for (const each of [...(watchers ?? [])].reverse()) {
    each.next = next
    next = each
  }
  return next
}
