/*
 * Tabs take turns to write an item of `localStorage`. One lock for each item would not do, since a tab
 * may get it before it sees what the last holder wrote. So the lock is named for the text that is to be
 * replaced, and is kept for a while after the write. A tab that still sees that text waits for the new one.
 */

/** How long a write may take to reach the other tabs, in milliseconds. */
const MAX_LAG = 2000

type Release = () => void

/** By name, the locks of the texts that this page has just replaced. */
const kept = new Map<string, Release>()
/** Each looks whether its write still has to wait. */
const waiting = new Set<() => void>()
/** A page that is closing gets no further task, so its writes cannot wait. */
let isLeaving = false

/** Whether other tabs share this storage, and can be made to take turns. If so, gets ready for that. */
export function prepareLocks(storage: object): storage is Storage {
  const isShared =
    typeof window === 'object' &&
    Boolean(window.navigator?.locks) &&
    storage instanceof Storage &&
    storage !== sessionStorage
  // It may be too late to hear that the page is closing.
  if (!isShared || /^(?:pagehide|unload|visibilitychange)$/.test(window.event?.type ?? ''))
    return false
  for (const type of ['storage', 'pagehide', 'pageshow']) addEventListener(type, hear)
  return true
}

/** Calls `write` when no other tab is writing the item, and this one has seen the last write to it. */
export async function inTurn<T>(storage: Storage, item: string, write: () => T): Promise<T> {
  const seen = storage.getItem(item)
  const isReplaced = (): boolean => storage.getItem(item) !== seen
  if (isLeaving) return write()

  const name = `${item} ${checksumOf(seen ?? '')}`
  // The item has come back to a text that this page replaced.
  kept.get(name)?.()
  const release = await acquire(name, () => isLeaving || isReplaced())
  if (isReplaced()) {
    release()
    return inTurn(storage, item, write)
  }
  try {
    return write()
  } finally {
    if (isReplaced() && !isLeaving) keep(name, release)
    else release()
    wakeAll()
  }
}

/** Waits for a lock, unless there is no point in that any more or the browser refuses it. */
function acquire(name: string, isPointless: () => boolean): Promise<Release> {
  return new Promise((resolve) => {
    const released = new Promise<void>((release) => {
      const look = (): unknown => isPointless() && stopWaiting()
      const stopWaiting = (): void => {
        waiting.delete(look)
        resolve(release)
      }
      waiting.add(look)
      navigator.locks.request(name, () => (stopWaiting(), released)).catch(stopWaiting)
    })
  })
}

function keep(name: string, release: Release): void {
  const letGo = (): void => {
    clearTimeout(timer)
    kept.delete(name)
    release()
  }
  const timer = setTimeout(letGo, MAX_LAG)
  kept.set(name, letGo)
}

function hear({ type }: Event): void {
  if (type !== 'storage') isLeaving = type === 'pagehide'
  // A page that holds a lock cannot go into the back-forward cache.
  if (isLeaving) for (const letGo of kept.values()) letGo()
  wakeAll()
}

function wakeAll(): void {
  for (const look of waiting) look()
}

/** Two texts with one checksum only cost a wait. */
function checksumOf(text: string): number {
  let sum = 0
  for (let index = 0; index < text.length; index++)
    sum = (Math.imul(sum, 1_000_003) + text.charCodeAt(index)) | 0
  return sum
}
