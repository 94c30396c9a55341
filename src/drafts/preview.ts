import { misuse } from '../errors/error.js'
import {
  extrasOf,
  forEachChild,
  holdersOf,
  isInTransaction,
  NODE,
  nodeOf,
  peekAll,
  type TreeNode,
} from '../internal.js'
import { isArray, isObject, isPlainObject, type Callback } from '../utils/values.js'
import type { DraftStore } from './draft-store.js'

/** One face for each part of a copy, so that a face is a new object just when the draft has changed. */
const faces = new WeakMap<object, object>()

/** Gives the function that reads a draft's preview. The copy behind it is made only when something is read. */
export function createPreview(store: DraftStore): () => object {
  let known: { changes: number; copy: object } | undefined
  const currentCopy = (): object => {
    store.track()
    store.hasPreview = true
    if (known?.changes === store.changes) return known.copy
    const node = store.drafted.candidate(store.root)
    if (node) lock(node)
    const copy = node?.proxy ?? known?.copy ?? {}
    // What an open batch has written may still be rolled back.
    if (!isInTransaction()) known = { changes: store.changes, copy }
    return copy
  }
  return () => faceOf(currentCopy(), currentCopy)
}

/** `find` gives what is now in the same place, so that an old face reads live values. */
function faceOf(source: object, find: () => unknown): object {
  let face = faces.get(source)
  if (!face) {
    const node = nodeOf(source)
    // No trap uses the target, but a debugger shows it, and `Array.isArray` and `instanceof` ask it.
    const target = node ? peekAll(node) : isArray(source) ? [...source] : { ...source }
    face = new Proxy(target, new PreviewHandler(source, find))
    if (node) faces.set(source, face)
  }
  return face
}

class PreviewHandler implements ProxyHandler<object> {
  readonly set = refuse
  readonly deleteProperty = refuse
  readonly defineProperty = refuse
  readonly setPrototypeOf = refuse
  readonly preventExtensions = refuse

  constructor(
    private last: object,
    private readonly find: () => unknown,
  ) {}

  /** A row that has gone reads as it last did. */
  private get source(): object {
    const found = this.find()
    return isObject(found) ? (this.last = found) : this.last
  }

  get(target: object, key: string | symbol): unknown {
    // The copy may be invalid, so it must not pass for a model and be stored in another.
    if (key === NODE) return undefined
    const value = this.read(key)
    if (typeof value === 'function' && key !== 'constructor' && !Object.hasOwn(target, key))
      return isArray(target) ? Reflect.get([], key) : (value as Callback).bind(this.last) // `typeof` says only `Function`.
    const node = nodeOf(value)
    // A reference's target is no part of the copy, and a set is locked as it is.
    if (node)
      return node.extras?.isFrozen && !(value instanceof Set)
        ? faceOf(node.proxy, () => this.read(key))
        : value
    return isArray(value) || isPlainObject(value) ? faceOf(value, () => value) : value
  }

  has(_: object, key: string | symbol): boolean {
    return key in this.source
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(this.source)
  }

  getOwnPropertyDescriptor(target: object, key: string | symbol): PropertyDescriptor | undefined {
    const found = Reflect.getOwnPropertyDescriptor(this.source, key)
    // A proxy may call a key locked only if its target does, as an array's does `length`.
    return found && { ...found, configurable: !isArray(target) || key !== 'length', writable: true }
  }

  private read(key: string | symbol): unknown {
    const { source } = this
    try {
      return Reflect.get(source, key)
    } catch {
      // A computed or a format has met a value that is not there yet.
      return undefined
    }
  }
}

function refuse(): never {
  throw misuse("a draft's preview is read-only: write to its values")
}

/** Keeps the model's own methods from writing to the copy. */
function lock(node: TreeNode): void {
  extrasOf(node).isFrozen = true
  // Whatever has another parent is no part of the copy.
  forEachChild(node, (child) => holdersOf(child).length === 1 && lock(child))
}
