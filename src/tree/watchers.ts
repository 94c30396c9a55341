import type { Extras, Listener, TreeNode, Watch, Watcher } from './contracts.js'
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
  const extras = extrasOf(added.node)
  const watchers = (extras.watchers ??= new Set())
  const noteChange = (): void => {
    extras.firstWatch = undefined
    repin(added.node)
  }
  watchers.add(added)
  noteChange()
  return () => {
    added.isActive = false
    watchers.delete(added)
    noteChange()
  }
}

/** The head of a node's watches as a linked list, which a commit goes through far sooner than a Set. */
export function firstWatchOf({ extras }: TreeNode): Watch | undefined {
  return extras?.watchers && (extras.firstWatch ??= chain(extras.watchers))
}

function chain(watchers: NonNullable<Extras['watchers']>): Watch | undefined {
  if (watchers.size === 0) return undefined
  return [...watchers].reduceRight<Watch | undefined>(
    (next, each) => Object.assign(each, { next }),
    undefined,
  )
}
