import { definitionOf, modelOf } from '../model/base.js'
import type { Definition } from '../model/definition.js'
import { merge } from '../model/merge.js'
import { buildModel } from '../model/parse.js'
import type { AnyModelClass } from '../model/types/classes.js'
import type { AnyModel } from '../model/types/model.js'
import { Admission } from '../tree/admission.js'
import { journal } from '../tree/journal.js'
import { nodeOf } from '../tree/node.js'
import { getOwn, isArray, isObject, isPlainObject, mapValues } from '../tree/values.js'
import { STORED, transactExactly } from './exact.js'
import { knownSnapshot, snapshotClasses, type Snapshot } from './snapshot.js'

/** Makes a model from a snapshot: checked, with no transform, hook or default applied. */
export function restore<M extends AnyModel>(
  Model: AnyModelClass<M>,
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
  transactExactly(() => merge(node, data, 'refresh', { ...STORED, ignoresReadonly: true }))
  return subject
}

/**
 * Swaps a branch for the live value that it is still the snapshot of, which keeps that instance
 * and spares checking it; or for a new model, where only the snapshot knows the class.
 */
function withModels(root: unknown, model: unknown, { whole, name }: Definition): unknown {
  // Only there to refuse cycles and the like, as for any other input.
  const walk = new Admission(undefined, STORED, name)
  const isSettled = journal.length === 0

  const inside = (data: unknown, live: unknown): unknown => {
    if (!(isArray(data) || isPlainObject(data)) || nodeOf(data)) return data
    const child = (value: unknown, key: string | number): unknown => {
      walk.key = key
      return swap(value, getOwn(nodeOf(live)?.target ?? {}, key))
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
