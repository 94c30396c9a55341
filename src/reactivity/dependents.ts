/** Something that is out of date once what it depends on has changed. */
export interface Dependent {
  readonly isStale: boolean
}

/** A WeakRef, or something like one that never lets go. */
export type Handle<T extends object> = Pick<WeakRef<T>, 'deref'>

/** Who depends on something. Those that are stale or collected drop out by themselves. */
export class Dependents<T extends Dependent> {
  private handles: Handle<T>[]
  private sweepAt = 8

  constructor(first: Handle<T>) {
    this.handles = [first]
  }

  add(handle: Handle<T>): void {
    if (this.handles.includes(handle, -8)) return
    // A sweep at each doubling keeps both time and memory linear.
    if (this.handles.push(handle) >= this.sweepAt) this.sweepAt = 8 + 2 * this.current().length
  }

  /** Those that are alive and not stale. The rest are forgotten. */
  current(): T[] {
    const live = new Map<T, Handle<T>>()
    for (const handle of this.handles) {
      const dependent = handle.deref()
      if (dependent && !dependent.isStale) live.set(dependent, handle)
    }
    this.handles = [...live.values()]
    return [...live.keys()]
  }
}
