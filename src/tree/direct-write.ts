import type { Key } from '../errors/issue.js'
import { valueUnder } from './changes.js'
import type { Change, Entry, TreeNode, Watch } from './contracts.js'
import { fireAncestorHooks } from './edit.js'
import { HOOK, MEMO, READ, READ_BELOW, RULES, SHARED, WATCHER } from './flags.js'
import { countWrite, record, takeEntries } from './journal.js'
import { keyInSoleParent, soleParentOf } from './links.js'
import { beginDelivery, enqueue, finishDelivery, keepError } from './queue.js'
import { settleAlone } from './settle.js'
import { collectTouches } from './touch.js'
import { aside, observers } from './tracking.js'
import { commit, isInTransaction, transact } from './transaction.js'
import { firstWatchOf } from './watchers.js'

/*
 * The direct write. A leaf that has passed its checks, with no open transaction and no rule or hook
 * above it, can never be rolled back. So it is stored at once, with no admission and no journal.
 * Where only listeners to whole models hear of it, it needs no touches either.
 */

const NEEDS_TOUCHES = WATCHER | MEMO | READ | READ_BELOW

/** Stores an admitted leaf over another in a model, or at the end of a list. */
export function writeLeaf(node: TreeNode, key: Key, before: unknown, after: unknown): void {
  const flags = flagsAbove(node, key)
  if (!isDirect(flags)) return writeInTransaction(entryOf(node, key, before, after))

  if (!(flags & RULES)) store(node, key, after)
  else if (!storeWithinRules(entryOf(node, key, before, after), key)) return

  if (flags & NEEDS_TOUCHES) commitAlone(entryOf(node, key, before, after))
  else notifyListeners(node, key, before, after)
}

/** The one test of whether a write is direct. With both rules and watchers, it would spare nothing. */
function isDirect(flags: number): boolean {
  return !(isInTransaction() || flags & (HOOK | SHARED) || (flags & RULES && flags & NEEDS_TOUCHES))
}

/** The flags of the node and of those above it, as far as they bear on a write to this key. */
function flagsAbove(written: TreeNode, key: Key): number {
  let flags = written.flags
  if (flags & RULES && !written.hasRulesFor(key)) flags &= ~RULES
  let node = written
  for (let parent; (parent = soleParentOf(node)) !== undefined; node = parent) {
    flags |= parent.flags & ~(READ | RULES)
    if (parent.flags & RULES && parent.hasRulesFor(keyInSoleParent(node, parent))) flags |= RULES
  }
  if (node.extras?.links?.size) flags |= SHARED
  return observers.length > 0 ? flags : flags & ~(READ | READ_BELOW)
}

function store(node: TreeNode, key: Key, value: unknown): void {
  if (typeof key === 'string') node.target[key] = value
  else (node as TreeNode<unknown[]>).target.push(value) // Only a list has numbers for keys.
  countWrite()
}

/**
 * Rules may refuse the write, or make others, so they run in a transaction. If they do neither, the
 * write is taken out of it, and this returns true. Otherwise the transaction has dealt with it all.
 */
function storeWithinRules(entry: Entry, key: Key): boolean {
  return transact(() => {
    record(entry)
    return aside(settleAlone, entry.node, key) && takeEntries().length > 0
  })
}

function writeInTransaction(entry: Entry): void {
  transact(() => {
    record(entry)
    fireAncestorHooks(entry.node)
  })
}

function commitAlone(entry: Entry): void {
  const entries = [entry]
  aside(commit, collectTouches(entries), entries)
}

/** What a commit comes to where only listeners hear of it. */
function notifyListeners(written: TreeNode, key: Key, before: unknown, after: unknown): void {
  let count = 0
  let last: Watch | undefined
  for (let node: TreeNode | undefined = written; node !== undefined; node = soleParentOf(node)) {
    node.version++
    for (let watch = firstWatchOf(node); watch !== undefined; watch = watch.next, count++)
      last = watch
  }
  if (!last) return
  const isOutermost = beginDelivery()
  if (isOutermost && count === 1)
    return aside(callNow, last, changeIn(last.node, written, key, before, after))

  for (let node: TreeNode | undefined = written; node; node = soleParentOf(node)) {
    for (let watch = firstWatchOf(node); watch; watch = watch.next)
      callLater(watch, changeIn(node, written, key, before, after))
  }
  if (isOutermost) aside(finishDelivery)
}

/** A sole listener needs no place in the queue, which takes a third of a write's time. */
function callNow(watch: Watch, change: Change): void {
  try {
    call(watch, valueUnder(watch.node, change), change)
  } catch (error) {
    keepError(error)
  }
  finishDelivery(1)
}

function callLater(watch: Watch, change: Change): void {
  const value = valueUnder(watch.node, change)
  enqueue(() => watch.isActive && call(watch, value, change))
}

function call({ listener, node }: Watch, value: unknown, change: Change): void {
  listener?.(change.path[0], value, node.proxy, [change])
}

/** The write as a listener to `top` hears of it. */
function changeIn(
  top: TreeNode,
  written: TreeNode,
  key: Key,
  oldValue: unknown,
  value: unknown,
): Change {
  const path = top === written ? [key] : pathDown(top, written, key, 1)
  return { type: oldValue === undefined ? 'add' : 'replace', path, value, oldValue }
}

/** Goes up to learn the path's length, and fills it in on the way back. */
function pathDown(top: TreeNode, node: TreeNode, key: Key, length: number): Key[] {
  const parent = node !== top && soleParentOf(node)
  const path = parent
    ? pathDown(top, parent, keyInSoleParent(node, parent), length + 1)
    : new Array<Key>(length)
  path[path.length - length] = key
  return path
}

function entryOf(node: TreeNode, key: Key, before: unknown, after: unknown): Entry {
  return typeof key === 'string'
    ? { order: 0, node, key, before, after, keyOrder: undefined }
    : { order: 0, node: node as TreeNode<unknown[]>, index: key, before: [], after: [after] } // As above.
}
