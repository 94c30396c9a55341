import { compileField, isComputed, toOptions } from '../schema/compile.js'
import { ANYTHING } from '../schema/container-types.js'
import type { Field, Site } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import type { RawSchema } from '../schema/options.js'
import type { Check, ModelRule, ResolvedSettings } from '../schema/settings.js'
import { failAt, schemaError } from '../schema/value-type.js'
import type { Admission } from '../tree/contracts.js'
import { HOOK, RULES } from '../tree/flags.js'
import { defineComputed } from './computed.js'
import { findHooks, type Hooks } from './hooks.js'
import type { ModelNode } from './model-node.js'

/** A model's class as the runtime sees it. */
export interface RuntimeClass {
  new (data?: unknown): object
  readonly prototype: object
  readonly name: string
}

/** A schema, compiled once. No write reads the raw schema again. */
export interface Definition {
  readonly name: string
  readonly Class: RuntimeClass
  /** Makes a proxy's target: a bare instance, without the chain of constructors. */
  readonly Target: new () => object
  /** Whether a subclass may have added a constructor, which then has to run. */
  readonly hasConstructor: boolean
  readonly schema: RawSchema
  readonly settings: ResolvedSettings
  readonly fields: ReadonlyMap<string, Field>
  readonly fieldList: readonly Field[]
  /** By JSON name, and by field name where no field has that as its JSON name. */
  readonly jsonFields: ReadonlyMap<string, Field>
  /** Whether any field is renamed in JSON or not read from it. */
  readonly hasJSONOptions: boolean
  readonly keyField: Field | undefined
  readonly versionField: Field | undefined
  /** Stands for every undeclared key. */
  readonly undeclared: Field
  /** The names, in JSON too, of the fields that `pick` or `omit` left out. They are never undeclared data. */
  readonly leftOut: Set<string>
  /** Stands for the model as a whole. */
  readonly whole: Field
  readonly rules: readonly (readonly [string, ModelRule])[]
  readonly hooks: Hooks
  /** Whether a read can give anything but the stored value. */
  readonly interceptsReads: boolean
  readonly interceptsWrites: boolean
  readonly cachesComputeds: boolean
  readonly isImmutable: boolean
  /** Made from an inline schema, and so without methods of its own. */
  readonly isInline: boolean
  /** Whether a change in or below an instance can break a rule, of the model or of a field. */
  readonly needsRecheck: boolean
  /** The flags that each instance's node starts with. */
  readonly flags: number
  /** Handed down, since making a model is a layer above its node. */
  readonly clone: (node: ModelNode, admission: Admission) => unknown
}

export interface Blueprint extends Pick<
  Definition,
  'name' | 'Class' | 'schema' | 'settings' | 'isInline' | 'clone'
> {
  readonly createInline: Site['createInline']
  /** The model that is being extended. */
  readonly parent: Definition | undefined
}

const definitions = new WeakMap<object, Definition>()

/** The definition of a model class, or `undefined` for `SmartModel` itself and anything else. */
export function findDefinition(Class: unknown): Definition | undefined {
  if (typeof Class !== 'function') return undefined
  const known = definitions.get(Class)
  const parent = known ? undefined : findDefinition(Object.getPrototypeOf(Class))
  if (!parent) return known

  // A subclass shares its parent's fields, and may bring hooks of its own.
  const Subclass = Class as RuntimeClass // It extends a model class.
  for (const { key } of parent.fieldList) {
    if (Object.hasOwn(Subclass.prototype, key))
      throw schemaError(Class.name, key, 'a method has its name')
  }
  return register({ ...parent, Class: Subclass, hasConstructor: true })
}

/** Whether a model would hold data under a key that it does not declare. */
export function takesUndeclared({ settings, Class, leftOut }: Definition, key: string): boolean {
  return !settings.strict && !(key in Class.prototype) && !leftOut.has(key)
}

export function define(blueprint: Blueprint): void {
  const { name, Class, schema, settings, createInline, parent } = blueprint
  const inherited = parent?.schema ?? {}
  const siteFor = (key: string): Site => ({
    modelName: name,
    key,
    schema,
    settings,
    createInline,
    coerce: settings.coerce || undefined,
  })
  const fieldList: Field[] = []

  for (const [key, entry] of Object.entries(schema)) {
    const site = siteFor(key)
    const isInherited = Object.hasOwn(inherited, key) && !Object.hasOwn(Class.prototype, key)
    if (key in Class.prototype && !isInherited) failAt(site, 'a method has its name')
    if (!isComputed(entry)) fieldList.push(compileField(toOptions(entry), site, 'field'))
    if (isComputed(entry) && entry !== inherited[key]) defineComputed(Class.prototype, key, entry)
    // A field that replaces a computed must not run into the parent's getter.
    if (!isComputed(entry) && key in Class.prototype)
      Object.defineProperty(Class.prototype, key, { writable: true })
  }

  const fields = new Map(fieldList.map((field) => [field.key, field]))
  const [keyField, versionField] = (['key', 'version'] as const).map((option) => {
    const [first, second] = fieldList.filter(({ options }) => options[option])
    return second ? failAt(second.site, `only one field can be the ${option}`) : first
  })
  for (const [checkName, check] of Object.entries(settings.checks ?? {})) {
    if (
      typeof check?.fails !== 'function' ||
      (check.field !== undefined && !fields.has(check.field))
    ) {
      throw schemaError(
        name,
        undefined,
        `the check "${checkName}" needs a function "fails", and a declared "field" if any`,
      )
    }
  }

  for (const [kind, all = {}] of Object.entries({ rule: settings.rule, check: settings.checks })) {
    for (const key of Object.values<ModelRule | Check>(all).flatMap((one) => one.fields ?? []))
      if (!fields.has(key)) failAt(siteFor(key), `a ${kind} names it, but it is not declared`)
  }

  const whole = createField({ ...siteFor(''), label: settings.label }, { ...ANYTHING, name })
  whole.subject.property = ''
  const rules = Object.entries(settings.rule ?? {})
  register({
    ...blueprint,
    hasConstructor: parent?.hasConstructor ?? false,
    fields,
    fieldList,
    jsonFields: new Map([...fields, ...byJSONName(fieldList)]),
    hasJSONOptions: fieldList.some(({ key, json }) => json.name !== key || json.read === false),
    keyField,
    versionField,
    undeclared: createField(siteFor(''), ANYTHING, {}, [], 'field'),
    leftOut: new Set(parent?.leftOut),
    whole,
    rules,
    cachesComputeds: Boolean(settings.cache),
    needsRecheck: rules.length > 0 || fieldList.some((field) => field.needsRecheck),
  })
}

function register(
  parts: Omit<
    Definition,
    'isImmutable' | 'Target' | 'flags' | 'hooks' | 'interceptsReads' | 'interceptsWrites'
  >,
): Definition {
  const hooks = findHooks(parts.Class.prototype)
  // A literal that begins with a spread gets a shape of its own, and reads from many shapes are slow.
  const definition: Definition = {
    isImmutable: Boolean(parts.settings.immutable),
    ...parts,
    hooks,
    Target: bareConstructor(parts.Class, parts.Class.name || parts.name),
    flags: (parts.needsRecheck ? RULES : 0) | (hooks.$onUpdate ? HOOK : 0),
    interceptsReads:
      Boolean(hooks.$onBeforeGet ?? hooks.$onGet) ||
      parts.fieldList.some(({ options }) => options.format),
    interceptsWrites: Boolean(
      hooks.$onBeforeSet ?? hooks.$onSet ?? hooks.$onBeforeUpdate ?? hooks.$onUpdate,
    ),
  }
  definitions.set(parts.Class, definition)
  return definition
}

/** Unlike `Object.create`, a constructor lets the engine learn how much room the instances need. */
function bareConstructor({ prototype }: RuntimeClass, name: string): new () => object {
  function Target(): void {}
  Target.prototype = prototype
  // Chromium's console shows this name, where the class's own is lost to the minifier.
  Object.defineProperty(Target, 'name', { value: name })
  return Target as unknown as new () => object // TypeScript has no type for a function that constructs.
}

function byJSONName(fields: readonly Field[]): Map<string, Field> {
  const named = new Map<string, Field>()
  for (const field of fields) {
    const { name, read, write } = field.json
    if (read === false && write === false) continue
    const rival = named.get(name)
    if (rival) failAt(field.site, `${rival.key} has the same JSON name, "${name}"`)
    named.set(name, field)
  }
  return named
}
