/** A Map that keeps none of its values alive. */
export class WeakValues<K, V extends object> {
  private readonly refs = new Map<K, WeakRef<V>>()
  private sweepAt = 256

  get(key: K): V | undefined {
    return this.refs.get(key)?.deref()
  }

  /** A WeakRef is dear, so whoever has one for the value may hand it over. */
  set(key: K, value: V, ref = new WeakRef(value)): void {
    this.refs.set(key, ref)
    if (this.refs.size < this.sweepAt) return
    // One sweep at each fourfold growth keeps both time and memory linear.
    this.refs.forEach((held, other, refs) => held.deref() ?? refs.delete(other))
    this.sweepAt = Math.max(this.sweepAt, 4 * this.refs.size)
  }

  values(): V[] {
    return [...this.refs.values()].flatMap((ref) => ref.deref() ?? [])
  }

  delete(key: K): void {
    this.refs.delete(key)
  }
}
