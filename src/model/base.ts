import { misuse } from '../errors/error.js'
import type { Issue, Key } from '../errors/issue.js'
import { COMPILE, type Field, type Site } from '../schema/contracts.js'
import type { RawSchema } from '../schema/options.js'
import {
  BUILT_IN_SETTINGS,
  defaults,
  mergeSettings,
  type ResolvedSettings,
  type Settings,
} from '../schema/settings.js'
import { BRAND, explainImpostor, OTHER_COPY, schemaError } from '../schema/value-type.js'
import type { Listener } from '../tree/contracts.js'
import { edit } from '../tree/edit.js'
import { isEqual, mapContents, toPlain } from '../tree/plain.js'
import { APP, PAYLOAD } from '../tree/routes.js'
import { reportRead, SUBTREE } from '../tree/tracking.js'
import { batch } from '../tree/transaction.js'
import { entryPoint, makeEntryPoints, placeStack } from '../utils/stacks.js'
import { isPlainObject } from '../utils/values.js'
import { remove } from './assign.js'
import { clone, construct } from './construct.js'
import { copy } from './copy.js'
import { define, findDefinition, type Definition } from './definition.js'
import { describeFields } from './describe.js'
import { isMisspeltHook } from './hooks.js'
import { hydrate, type HydrateOptions } from './hydrate.js'
import { modelToJSON } from './json.js'
import { merge } from './merge.js'
import { findModel, type ModelNode } from './model-node.js'
import { compileModelType } from './model-type.js'
import { check, parse } from './parse.js'
import { subscribe, type SubscribeOptions } from './subscribe.js'

interface MergeOptions {
  json?: boolean
}

/** The class behind every model. Its public types and docs are in `inference/`. */
export class SmartModel {
  static readonly [BRAND] = true

  constructor(data?: unknown) {
    try {
      // The proxy takes the instance's place.
      return construct(new.target, data, definitionOf) as this
    } catch (error) {
      throw placeStack(error, new.target)
    }
  }

  static get settings(): Settings {
    return defaults.settings
  }

  static set settings(settings: Settings) {
    defaults.settings = settings
  }

  static create(name: string, schema: RawSchema, settings?: Settings): typeof SmartModel {
    // Messages are left out: the shared ones are looked up for each issue, since they may change.
    const shared = mergeSettings(
      BUILT_IN_SETTINGS,
      { ...defaults.settings, messages: {} },
      failIn(name),
    )
    return createClass(
      SmartModel,
      name,
      schema,
      mergeSettings(shared, settings ?? {}, failIn(name)),
    )
  }

  static batch<T>(work: () => T, options?: { origin?: unknown }): T {
    return batch(work, options?.origin)
  }

  static $extend(name: string, schema: RawSchema = {}, settings?: Settings): typeof SmartModel {
    const parent = definitionOf(this)
    // The parent's methods are inherited through its prototype.
    const merged = mergeSettings({ ...parent.settings, methods: {} }, settings ?? {}, failIn(name))
    return createClass(
      this,
      name,
      isPlainObject(schema) ? { ...parent.schema, ...schema } : schema,
      merged,
    )
  }

  /** A getter, so that the function knows its class when it is handed to `then` or `map`. */
  static get $hydrate(): (payload: unknown, options?: HydrateOptions) => unknown {
    return entryPoint((payload, options) => hydrate(definitionOf(this), payload, options))
  }

  static get $check(): (payload: unknown, ignoredCodes?: string[]) => unknown {
    return (payload, ignoredCodes) => check(definitionOf(this), payload, ignoredCodes)
  }

  static get $parse(): (payload: unknown) => unknown {
    return (payload) => parse(definitionOf(this), payload)
  }

  static get $fields(): object | undefined {
    const definition = findDefinition(this)
    return definition && describeFields(definition)
  }

  static get '~standard'(): object {
    const validate = (payload: unknown): { value: object } | { issues: Issue[] } => {
      const result = parse(definitionOf(this), payload)
      // Form libraries show `message` to end users.
      return result.ok
        ? { value: result.value }
        : { issues: result.issues.map((issue) => ({ ...issue, message: issue.text })) }
    }
    return { version: 1, vendor: 'smart-model-runtime', validate }
  }

  static [COMPILE](site: Site): Field {
    return compileModelType(this, site)
  }

  get [BRAND](): boolean {
    return true
  }

  get $version(): number {
    const node = modelOf(this)
    reportRead(node, SUBTREE)
    return Math.max(node.version, 0)
  }

  $get(): unknown {
    return mapContents(modelOf(this), toPlain)
  }

  toJSON(): unknown {
    return modelToJSON(modelOf(this))
  }

  $put(data: unknown, options?: MergeOptions): this {
    merge(modelOf(this), data, 'put', options?.json ? PAYLOAD : APP)
    return this
  }

  $post(data: unknown, options?: MergeOptions): this {
    return this.$put(data, options)
  }

  $patch(data: unknown, options?: MergeOptions): this {
    merge(modelOf(this), data, 'patch', options?.json ? PAYLOAD : APP)
    return this
  }

  $delete(keys: string | string[]): this {
    const node = modelOf(this)
    edit(node, APP, (admission) => [keys].flat().forEach((key) => remove(node, key, admission)))
    return this
  }

  $subscribe(
    ...args: [Listener, SubscribeOptions?] | [string | Key[], Listener, SubscribeOptions?]
  ): () => void {
    // The first argument tells the two forms apart, which TypeScript does not see for tuples.
    const [path, listener, options] = (
      typeof args[0] === 'function' ? [undefined, ...args] : args
    ) as [string | Key[] | undefined, Listener?, SubscribeOptions?]
    return subscribe(modelOf(this), path, listener, options ?? {})
  }

  $copy(patch?: unknown): unknown {
    return copy(modelOf(this), patch)
  }

  $equals(other: unknown): boolean {
    return isEqual(modelOf(this).proxy, other, true)
  }
}

makeEntryPoints(SmartModel, ['create', '$extend', 'batch'])
makeEntryPoints(SmartModel.prototype, ['$put', '$post', '$patch', '$delete', '$copy'])

/** The node of a model instance that a user passed in. */
export function modelOf(value: unknown): ModelNode {
  const node = findModel(value)
  if (!node) throw misuse(`expected a model instance${copyHint(value)}`)
  return node
}

/** The definition of a model class that a user passed in. */
export function definitionOf(Class: unknown): Definition {
  const definition = findDefinition(Class)
  if (!definition) throw misuse(`expected a class from SmartModel.create${copyHint(Class)}`)
  return definition
}

function copyHint(value: unknown): string {
  const isForeignClass = typeof value === 'function' && BRAND in value && !(COMPILE in value)
  const reason = isForeignClass ? OTHER_COPY : explainImpostor(value)
  return reason ? ` (${reason})` : ''
}

function failIn(name: string): (problem: string) => never {
  return (problem) => {
    throw schemaError(String(name), undefined, problem)
  }
}

function createClass(
  Parent: typeof SmartModel,
  name: string,
  schema: RawSchema,
  settings: ResolvedSettings,
  isInline = false,
): typeof SmartModel {
  if (typeof name !== 'string' || !isPlainObject(schema))
    failIn('SmartModel')('expected a name, then a plain object')
  const Class = class extends Parent {}
  Object.defineProperty(Class, 'name', { value: name })
  for (const [key, descriptor] of Object.entries(
    Object.getOwnPropertyDescriptors(settings.methods ?? {}),
  )) {
    if (isMisspeltHook(key)) failIn(name)(`there is no hook called ${key}`)
    Object.defineProperty(Class.prototype, key, { ...descriptor, enumerable: false })
  }

  const createInline = (inline: RawSchema, key: string): typeof SmartModel => {
    const own = {
      methods: defaults.settings.methods,
      rule: {},
      checks: {},
      label: undefined,
      description: undefined,
    }
    return createClass(SmartModel, toPascalCase(key), inline, { ...settings, ...own }, true)
  }
  define({
    name,
    Class,
    schema,
    settings,
    isInline,
    createInline,
    clone,
    parent: findDefinition(Parent),
  })
  return Class
}

function toPascalCase(key: string): string {
  return key.replace(/(?:^|[\s_-])([^\s_-])/g, (_, letter: string) => letter.toUpperCase())
}
