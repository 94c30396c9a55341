import type { Messages } from '../errors/messages.js'
import { isNullish, mapValues } from '../utils/values.js'
import { checkOptions, TEXT_OPTIONS, type OptionKinds } from './options.js'
import {
  compileChecks,
  compileRules,
  type Check,
  type ModelRule,
  type RuleWithFields,
} from './rules.js'

export type { Check, ModelRule }

/** Which kinds of issue throw. A kind that is off is skipped, and told to `$onError`. */
export interface Exceptions {
  readonly: boolean
  required: boolean
  /** Also covers `min`, `max`, `gt`, `lt`, `match` and `oneOf`. */
  rule: boolean
  strict: boolean
  type: boolean
}

/** The settings that need to know nothing of the model's fields. */
export interface PlainSettings {
  /** Drops undeclared keys. */
  strict?: boolean
  /** What `required` refuses, and what skips the rules of other fields. */
  empty?(value: unknown): boolean
  /** Whether a refused write throws: for every kind of issue, or by kind. */
  exceptions?: boolean | Partial<Exceptions>
  /** Turns on `coerce` for every field. */
  coerce?: boolean
  /** Refuses every write after construction. */
  immutable?: boolean
  /** Computeds run again only after model data that they read has changed. */
  cache?: boolean
  /** Gives each field its JSON name. */
  naming?(name: string): string
  /** What end users call the model. */
  label?: string
  /** For generated API docs. */
  description?: string
  /** End-user sentences by issue code. */
  messages?: Messages
}

/** A model's settings as the runtime sees them. */
export interface Settings extends PlainSettings {
  methods?: object
  rule?: Readonly<Record<string, ModelRule | RuleWithFields>>
  checks?: Readonly<Record<string, Check>>
}

export interface ResolvedSettings extends Settings {
  empty(value: unknown): boolean
  exceptions: Exceptions
  rule?: Readonly<Record<string, ModelRule>>
}

export const isBlank = (value: unknown): boolean =>
  typeof value === 'string' ? value.length === 0 : isNullish(value)

export const BUILT_IN_SETTINGS: ResolvedSettings = {
  strict: false,
  empty: isBlank,
  exceptions: { readonly: false, required: true, rule: true, strict: false, type: true },
}

/** Holds `SmartModel.settings`, which users may change or replace. */
export const defaults: { settings: Settings } = {
  settings: {
    ...BUILT_IN_SETTINGS,
    exceptions: { ...BUILT_IN_SETTINGS.exceptions },
    methods: {},
    messages: {},
  },
}

const SETTINGS: OptionKinds = {
  ...TEXT_OPTIONS,
  strict: 'boolean',
  coerce: 'boolean',
  immutable: 'boolean',
  cache: 'boolean',
  empty: 'function',
  naming: 'function',
  exceptions: 'object boolean',
  methods: 'object',
  rule: 'object',
  checks: 'object',
}

export function mergeSettings(
  base: ResolvedSettings,
  own: Settings,
  fail: (problem: string) => never,
): ResolvedSettings {
  checkOptions(own, SETTINGS, fail)
  const { exceptions = {} } = own
  const byKind =
    typeof exceptions === 'boolean'
      ? mapValues({ ...base.exceptions }, () => exceptions)
      : exceptions
  checkOptions(
    byKind,
    mapValues({ ...base.exceptions }, () => 'boolean'),
    fail,
  )

  return {
    ...base,
    ...withoutUndefined(own),
    exceptions: { ...base.exceptions, ...withoutUndefined(byKind) },
    // By descriptor, since a getter among the methods must not be run.
    methods: Object.defineProperties(
      {},
      {
        ...Object.getOwnPropertyDescriptors(base.methods ?? {}),
        ...Object.getOwnPropertyDescriptors(own.methods ?? {}),
      },
    ),
    messages: { ...base.messages, ...own.messages },
    rule: { ...base.rule, ...compileRules(own.rule, fail) },
    checks: { ...base.checks, ...compileChecks(own.checks, fail) },
  }
}

export function throwsFor({ exceptions }: ResolvedSettings, code: string): boolean {
  const byKind: Record<string, boolean | undefined> = { ...exceptions }
  return byKind[code] ?? exceptions.rule
}

function withoutUndefined<T extends object>(options: T): Partial<T> {
  // Dropping entries leaves a subset of the same keys.
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as Partial<T>
}
