import { misuse } from '../errors/error.js'
import { stateOf } from '../drafts/draft.js'
import { enqueue, NODE, nodeOf, peekAll, reportRead, SUBTREE, type TreeNode } from '../internal.js'
import { Reading } from '../reactivity/reading.js'
import { findDescriptor, isArray, isObject, type Callback } from '../utils/values.js'
import { keepRenderedValues, readAsRendered } from './hydration.js'
import { isSearch, SOURCE, sourceOf, teachListsAboutViews } from './sources.js'
import { withViews } from './with-views.js'

type Key = string | symbol

/** The views of one source and of what is reached from it. No two hooks share them, so each renders for its own reads. */
export class Views {
  isHydrating = false
  private hasShownPast = false
  private latest = new WeakMap<object, View>()
  private readonly listeners = new Set<() => void>()

  constructor(private readonly root: object) {
    teachListsAboutViews()
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener)
    return () => this.listeners.delete(listener)
  }

  readonly current = (): object => this.of(this.root).face

  /** Until `endHydration`, reads give what the server rendered. */
  readonly hydrating = (): object => {
    this.isHydrating = true
    keepRenderedValues(this.root)
    return this.current()
  }

  /** With new views, React sees a change, and renders the present values. */
  readonly endHydration = (): void => {
    if (this.hasShownPast) this.latest = new WeakMap()
    this.isHydrating = this.hasShownPast = false
  }

  readAsRendered<T>(work: () => T): T {
    const { value, isPast } = readAsRendered(work)
    this.hasShownPast ||= isPast
    return value
  }

  of(source: object): View {
    const known = this.latest.get(source)
    if (known && !known.reading.isStale) return known
    const view = new View(source, this, known?.results)
    this.latest.set(source, view)
    return view
  }

  /** A view that is kept in state may no longer be reached from the root, whose component shows it all the same. */
  noteStale(source: object): void {
    if (source !== this.root) this.latest.get(this.root)?.reading.expire()
    else for (const listener of this.listeners) enqueue(listener)
  }
}

/** The handler of one `face`, which stands for its source until something that was read through it changes. */
class View implements ProxyHandler<object> {
  readonly face: object
  readonly reading = new Reading(() => this.views.noteStale(this.source))
  private methods: Map<Callback, Callback> | undefined = undefined

  /** `results` has what each computed last gave, and passes from a stale view to the next. */
  constructor(
    private readonly source: object,
    private readonly views: Views,
    public results: Map<Key, unknown> | undefined,
  ) {
    this.face = new Proxy(targetFor(source), this)
  }

  get(_: object, key: Key): unknown {
    const { source } = this
    if (key === SOURCE) return source
    const view = this.latest()
    const value = view.read((): unknown => Reflect.get(source, key))
    // Whoever asks for the node, as `snapshot(view)` does, may read all of it behind the view's back.
    if (key === NODE && value) view.reading.during(() => reportRead(value as TreeNode, SUBTREE)) // Its node.
    if (isMethod(source, key, value)) return view.bind(value)
    if (!isObject(value) || typeof key === 'symbol') return value
    if (nodeOf(value)) return view.faceOf(value)

    // A Map that a model stores is handed out itself, since a copy would swallow writes.
    const node = nodeOf(source)
    if (node && Object.hasOwn(peekAll(node), key) && peekAll(node)[key] === value) return value
    const result = view.present(value, view.results?.get(key))
    view.results = (view.results ?? new Map<Key, unknown>()).set(key, result)
    return result
  }

  has(_: object, key: Key): boolean {
    return this.read(() => key in this.source)
  }

  ownKeys(): Key[] {
    return this.read(() => Reflect.ownKeys(this.source))
  }

  getOwnPropertyDescriptor(target: object, key: Key): PropertyDescriptor | undefined {
    const found = this.read(() => Reflect.getOwnPropertyDescriptor(this.source, key))
    // A proxy may call a key locked only if its target does, as an array's does `length`.
    const fixed = Reflect.getOwnPropertyDescriptor(target, key)
    return fixed?.configurable === false ? fixed : found && { ...found, configurable: true }
  }

  set(_: object, key: Key, value: unknown): boolean {
    return Reflect.set(this.source, key, sourceOf(value))
  }

  deleteProperty(_: object, key: Key): boolean {
    return Reflect.deleteProperty(this.source, key)
  }

  defineProperty(_: object, key: Key, descriptor: PropertyDescriptor): boolean {
    return Reflect.defineProperty(this.source, key, descriptor)
  }

  setPrototypeOf(_: object, prototype: object | null): boolean {
    return Reflect.setPrototypeOf(this.source, prototype)
  }

  preventExtensions(): never {
    throw misuse(
      'cannot freeze a view, which stays live: give a copy, as in style={{ ...view.style }}',
    )
  }

  /** An old face reads on behalf of the latest. */
  private latest(): View {
    return this.reading.isStale ? this.views.of(this.source) : this
  }

  private read<T>(work: () => T): T {
    const { reading, views } = this.latest()
    return views.isHydrating
      ? views.readAsRendered(() => reading.during(work))
      : reading.during(work)
  }

  private faceOf(inner: object): object {
    const { face, reading } = this.views.of(nodeOf(inner)?.proxy ?? inner)
    this.reading.hold(reading)
    return face
  }

  private present(value: unknown, previous?: unknown): unknown {
    // A plain result may have getters, as a draft does.
    return this.reading.during(() => withViews(value, previous, (inner) => this.faceOf(inner)))
  }

  /** The method runs on the source itself, where private fields and `===` work. */
  private bind(method: Callback): Callback {
    const bound =
      this.methods?.get(method) ??
      ((...args: unknown[]): unknown => {
        const result = this.run(() => this.call(method, args))
        return isIterator(result) ? this.follow(result) : result
      })
    this.methods = (this.methods ?? new Map<Callback, Callback>()).set(method, bound)
    return bound
  }

  private call(method: Callback, args: unknown[]): unknown {
    const { source, views } = this
    const result: unknown = Reflect.apply(method, source, args.map(sourceOf))
    // A set has its rendered values only during this call.
    const isFleeting = views.isHydrating && source instanceof Set && isIterator(result)
    return isFleeting ? [...{ [Symbol.iterator]: () => result }].values() : result
  }

  private run(work: () => unknown): unknown {
    const result = this.read(work)
    return this.latest().present(result)
  }

  /** An iterator does its reading after the method has returned. */
  private *follow(iterator: Iterator<unknown>): Generator<unknown> {
    const next = (): IteratorResult<unknown> => {
      const step = this.read(() => iterator.next())
      return { ...step, value: this.run(() => step.value) }
    }
    yield* { [Symbol.iterator]: () => ({ next, return: iterator.return?.bind(iterator) }) }
  }
}

/** No trap uses it, but a debugger shows it, and `Array.isArray` and `instanceof` ask it. */
function targetFor(source: object): object {
  const node = nodeOf(source)
  // A set keeps its items in an array, and must not pass for one.
  if (node && !(source instanceof Set)) return peekAll(node)
  return isArray(source) ? [] : (Object.create(Reflect.getPrototypeOf(source)) as object) // It gives `any`.
}

/** Whether a value is a function that has to be run on the source, with its reads noted. */
function isMethod(source: object, key: Key, value: unknown): value is Callback {
  if (typeof value !== 'function' || key === 'constructor') return false
  // A draft's other functions only write, and stay the same so that an effect can depend on them.
  if (stateOf(source)) return key === 'field' || key === 'keyOf'
  // `map`, `forEach` and their kin work on the face, and so hand views to their callbacks.
  if (isArray(source) && value === Reflect.get(Array.prototype, key)) return isSearch(key)
  const node = nodeOf(source)
  if (!node || typeof key === 'symbol') return true
  if (source instanceof Set) return key !== 'forEach'
  // What a field holds or a computed gives is a value, such as a component.
  const values = peekAll(node)
  return !Object.hasOwn(values, key) && !findDescriptor(values, key)?.get
}

function isIterator(value: unknown): value is Iterator<unknown> {
  return isObject(value) && value === sourceOf(value) && Symbol.iterator in value && 'next' in value
}
