import type { Data } from '../utils/values.js'
import type { Admission, Registered, Touch, TreeNode } from './contracts.js'

/** A stored leaf that points at a model without owning it. The rest of it is in `scope/`. */
export abstract class Reference {
  /** The model, while it is known. */
  abstract readonly model: object | undefined
  /** What copies hold in its place: the key, or the reference itself while there is none. */
  abstract toPlain(): unknown
  abstract toJSON(): unknown
  /** Tells whoever tracks reads that it has been read. */
  abstract track(): void
  /** Hears that it has been stored in a node. */
  abstract heldBy(node: TreeNode): undefined
}

/** A stored value as hooks, rules and listeners get it. */
export function shown(value: unknown): unknown {
  return value instanceof Reference ? value.model : value
}

/** The seam for scopes and references. It stays empty in a program that has neither. */
export const scoping: {
  /** Stands in for making a model from plain data. */
  make?(definition: Registered<'definition'>, data: Data, admission: Admission): unknown
  /** Hears of what `$copy` has made. */
  copied?(original: TreeNode, copy: unknown): void
  /** Sees a transaction's writes before it commits. It may write too, or throw. Gives those whose rules count. */
  settle?(touches: readonly Touch[]): readonly Touch[]
} = {}
