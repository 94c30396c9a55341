/* The bits of a node's `flags`. A write gathers them on its way up, to learn at once who cares about it. */

/** A change in or below the node can break a rule of the node or of its slots. */
export const RULES = 1
/** A hook runs for a change below the node. */
export const HOOK = 2
/** `$subscribe` has a listener to the whole model. */
export const LISTENER = 4
/** Any other watcher is there, which needs a touch. */
export const WATCHER = 8
/** So does one of its memos. */
export const MEMO = 16
/** A reader has been told of one of the node's own keys. */
export const READ = 32
/** A reader has been told of everything in and below it. */
export const READ_BELOW = 64
/** More than one place holds it. No node has this bit, which is only gathered. */
export const SHARED = 128
