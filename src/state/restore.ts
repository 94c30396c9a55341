import type { AbstractModelClass } from '../inference/classes.js'
import type { AnyModel } from '../inference/model.js'
import {
  buildModel,
  createAdmission,
  definitionOf,
  merge,
  modelOf,
  nodeOf,
  peekInside,
  SKIP_NOTHING,
  STORED,
  writeMark,
  type Definition,
} from '../internal.js'
import { isArray, isObject, isPlainObject, mapValues } from '../utils/values.js'
import { transactExactly } from './exact.js'
import { knownSnapshot, snapshotClasses, type Snapshot } from './snapshot.js'

/** Makes a model from a snapshot: checked, with no transform, hook or default applied. */
export function restore<M extends AnyModel>(
  Model: AbstractModelClass<M>,
  from: NoInfer<Snapshot<M>> | Record<string, unknown>,
): M
/** Resets a model to a snapshot in one commit, readonly fields included. */
export function restore<M extends AnyModel>(
  model: M,
  from: Snapshot<M> | Record<string, unknown>,
): M
export function restore(subject: unknown, from: unknown): unknown {
  if (typeof subject === 'function') {
    const definition = definitionOf(subject)
    return buildModel(definition, withModels(from, undefined, definition), STORED)
  }
  const node = modelOf(subject)
  const data = withModels(from, node.proxy, node.definition)
  transactExactly(() => merge(node, data, 'refresh', STORED))
  return subject
}

/**
 * Swaps a branch for the live value that it is still the snapshot of, which keeps that instance
 * and spares checking it; or for a new model, where only the snapshot knows the class.
 */
function withModels(root: unknown, model: unknown, { whole, name }: Definition): unknown {
  // Only there to refuse cycles and the like, as for any other input.
  const walk = createAdmission(undefined, STORED, SKIP_NOTHING, name)
  const isSettled = writeMark() === 0

  const inside = (data: unknown, live: unknown): unknown => {
    if (!(isArray(data) || isPlainObject(data)) || nodeOf(data)) return data
    const child = (value: unknown, key: string | number): unknown => {
      walk.key = key
      return swap(value, peekInside(live, key))
    }
    walk.enter(whole, data, isArray(data) ? data.length : Object.keys(data).length)
    const mapped = isArray(data) ? data.map(child) : mapValues(data, child)
    walk.leave()
    return mapped
  }
  const swap = (branch: unknown, live: unknown): unknown => {
    if (!isObject(branch)) return branch
    const node = nodeOf(live)
    if (node && isSettled && knownSnapshot(node) === branch) return live
    const definition = snapshotClasses.get(branch)
    const data = inside(branch, live)
    return definition ? buildModel(definition, data, STORED) : data
  }
  return inside(root, model)
}
