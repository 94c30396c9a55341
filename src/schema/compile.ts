import { kindOf } from '../errors/issue.js'
import { isArray, isNullish, isObject, isPlainObject } from '../utils/values.js'
import { compileConstraints } from './constraints.js'
import { ANY_ARRAY, ANY_OBJECT, ANYTHING, listType } from './container-types.js'
import { COMPILE, type Compilable, type Field, type Site } from './contracts.js'
import { createField } from './field.js'
import { leafType, nullishType, type Constructor } from './leaf-types.js'
import {
  checkOptions,
  DB_OPTIONS,
  FIELD_OPTIONS,
  JSON_OPTIONS,
  type FieldOptions,
} from './options.js'
import { unionType } from './union-type.js'
import { BRAND, failAt, OTHER_COPY } from './value-type.js'

const NOT_LOADED =
  'undefined (the core script has no types such as Email: load smart-model.full.min.js; for a model that is defined later, use lazy)'

/** Any function that is not a class or a built-in constructor. Those have a fixed `prototype`. */
export function isComputed(entry: unknown): entry is (model: unknown) => unknown {
  return (
    typeof entry === 'function' &&
    Object.getOwnPropertyDescriptor(entry, 'prototype')?.writable !== false
  )
}

/** The options that a schema entry stands for: a bare type is short for `{ type }`. */
export function toOptions(entry: unknown): FieldOptions {
  return isPlainObject(entry) && !(BRAND in entry) && !('~standard' in entry)
    ? entry
    : { type: entry }
}

/** Lays a field's own options over those that its type brings. The checks of both hold. */
export function compileField(own: FieldOptions, outer: Site, role: Field['role']): Field {
  const fail = (problem: string): never => failAt(outer, problem)
  checkOptions(own, FIELD_OPTIONS, fail)
  checkOptions(own.json || {}, JSON_OPTIONS, fail)
  checkOptions(own.db || {}, DB_OPTIONS, fail)

  const site = { ...outer, label: outer.label ?? own.label, coerce: own.coerce ?? outer.coerce }
  const base = 'type' in own ? compileType(own.type, site) : createField(site, ANYTHING)
  const constraints = [...base.constraints, ...compileConstraints(own, base.type, site)]
  const options = mergeOptions(base.options, own)
  return createField(
    { ...site, coerce: own.coerce ?? base.site.coerce },
    base.type,
    options,
    constraints,
    role,
  )
}

export function compileType(type: unknown, site: Site): Field {
  if (isCompilable(type)) return type[COMPILE](site)
  if ((isObject(type) || typeof type === 'function') && BRAND in type)
    failAt(site, `unusable type: ${OTHER_COPY}`)
  if ('~standard' in Object(type))
    failAt(site, 'unusable type: wrap a Standard Schema in defineType')
  if (isPlainObject(type)) return site.createInline(type, site.key)[COMPILE](site)

  if (isArray(type) && type.length === 1)
    return createField(site, listType(compileType(type[0], site)))
  if (isArray(type) && type.length > 1) {
    const members = type.map((member) =>
      isNullish(member) ? createField(site, nullishType(member)) : compileType(member, site),
    )
    return createField(site, unionType(members))
  }

  if (type === Array) return createField(site, ANY_ARRAY)
  if (type === Object) return createField(site, ANY_OBJECT)
  if (isConstructor(type)) return createField(site, leafType(type))
  const got = type === undefined ? NOT_LOADED : kindOf(type)
  return failAt(site, `unusable type: expected a class, a list or a schema, got ${got}`)
}

function isCompilable(type: unknown): type is Compilable {
  return (isObject(type) || typeof type === 'function') && COMPILE in type
}

function isConstructor(type: unknown): type is Constructor {
  return typeof type === 'function' && type !== Symbol && Boolean(type.prototype)
}

function mergeOptions(base: FieldOptions, own: FieldOptions): FieldOptions {
  const [first, second] = [base.transform, own.transform]
  return {
    ...base,
    ...own,
    ...(base.messages && { messages: { ...base.messages, ...own.messages } }),
    ...(base.json && own.json && { json: { ...base.json, ...own.json } }),
    ...(first &&
      second && {
        transform(given, schema) {
          const value = first(given, schema)
          return isNullish(value) ? value : second(value, schema)
        },
      }),
  }
}
