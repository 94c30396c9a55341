import { failure, misuse, SmartModelError } from '../errors/error.js'
import { REFUSED } from '../tree/admission.js'
import type { Policy } from '../tree/contracts.js'
import { nodeOf } from '../tree/node.js'
import { PAYLOAD } from '../tree/routes.js'
import { explainBadJSON, parseJSON } from '../utils/json-text.js'
import { isArray, isObject } from '../utils/values.js'
import { admitRoot } from './admit-root.js'
import type { Definition } from './definition.js'
import { admitPayload, buildModel } from './parse.js'

const NOT_LOADED = 'The data could not be loaded'

/** Options for `$hydrate`. */
export interface HydrateOptions {
  /** Hears of each bad row of a list, which is then left out. */
  onError?: (error: SmartModelError, index: number) => void
  /** Refuses anything but one object, or anything but a list, and types the result to match. */
  expect?: 'one' | 'list'
}

/** `options` is a number when `$hydrate` is handed to `map`. */
export function hydrate(
  definition: Definition,
  payload: unknown,
  options?: HydrateOptions | number,
  policy?: Policy,
): unknown {
  const { onError, expect } = isObject(options) ? options : {}
  if (isResponse(payload)) {
    return readJSON(payload, definition.name).then((body) =>
      hydrate(definition, body, options, { ...policy, isFromText: 'text' in payload }),
    )
  }
  if (expect === 'list' && !isArray(payload)) {
    throw failure({ code: 'type', detail: 'has an invalid type: expected a list' }, definition.name)
  }
  if (expect === 'one' || !isArray(payload)) {
    return buildModel(definition, payload, PAYLOAD, policy)
  }
  if (!onError) return hydrateRows(definition, payload, 0, policy)

  const models: unknown[] = []
  payload.forEach((row, index) => {
    try {
      models.push(...hydrateRows(definition, [row], index, policy))
    } catch (error) {
      if (!(error instanceof SmartModelError)) throw error
      onError(error, index)
    }
  })
  return models
}

function hydrateRows(
  definition: Definition,
  rows: unknown[],
  firstIndex: number,
  policy?: Policy,
): unknown[] {
  const models: unknown[] = []
  admitRoot(
    definition,
    PAYLOAD,
    (admission) => {
      admission.enter(definition.whole, rows, rows.length)
      for (let index = 0; index < rows.length && admission.hasRoom; index++) {
        admission.key = firstIndex + index
        const model = admitPayload(definition, rows[index], admission)
        const node = nodeOf(model)
        // Each row is a root: whoever holds it later has adopted it.
        if (node) node.key ??= ''
        if (model !== REFUSED) models.push(model)
      }
      admission.leave()
      return models
    },
    policy,
  )
  return models
}

/** By shape, since a `fetch` polyfill has a `Response` class of its own. */
export function isResponse(value: unknown): value is Response {
  return isObject(value) && 'ok' in value && 'json' in value && typeof value.json === 'function'
}

export function httpError(status: number, source: string): SmartModelError {
  const fault = {
    code: 'http',
    detail: `got an http error: status ${status}`,
    params: { status },
    wording: NOT_LOADED,
  }
  return Object.assign(failure(fault, source), { status })
}

/** The data in a response's body, with every digit of its numbers. */
export function parseBody(text: string, source: string): unknown {
  try {
    return parseJSON(text)
  } catch (cause) {
    throw jsonError(cause, source, `: ${explainBadJSON(text)}`)
  }
}

function jsonError(cause: unknown, source: string, reason = ''): SmartModelError {
  const detail = `got a response whose body is not json${reason}`
  return failure({ code: 'json', detail, cause, wording: NOT_LOADED }, source)
}

/** The body of a failed response: parsed if it is JSON, else as text, and `undefined` if it cannot be had. */
async function errorBodyOf(response: Response): Promise<unknown> {
  let text = ''
  try {
    // The caller may still want the body. But a clone of node-fetch's stalls unless both are read.
    const isCloneable = 'clone' in (response as object) && !('pipe' in Object(response.body)) // A stand-in may lack it.
    const own = isCloneable ? response.clone() : response
    if (typeof own.text !== 'function') return await own.json()
    text = await own.text()
    return JSON.parse(text)
  } catch {
    return text || undefined
  }
}

export async function readJSON(response: Response, source: string): Promise<unknown> {
  if (!response.ok) {
    const { status, headers } = response
    throw Object.assign(httpError(status, source), { headers, body: await errorBodyOf(response) })
  }
  if (response.bodyUsed) throw misuse('the body of this response has been read already', source)
  // A stand-in for a Response may have only `json`.
  if (typeof response.text === 'function') return parseBody(await response.text(), source)
  try {
    return await response.json()
  } catch (cause) {
    // An abort or a dropped connection is not the body's fault.
    if (!isObject(cause) || !/^(?:Syntax|Fetch)Error$/.test(String(Reflect.get(cause, 'name'))))
      throw cause
    throw jsonError(cause, source)
  }
}
