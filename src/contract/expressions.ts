import { defineType } from '../field-types/define-type.js'
import { Base64, Email, Ipv4, Ipv6, Url, Uuid } from '../field-types/formats.js'
import { DateOnly, DateTime, Int, lazy, mapOf, variant } from '../field-types/index.js'
import { SmartModel } from '../internal.js'
import { isArray, isPlainObject, mapValues, type Data } from '../utils/values.js'
import { keywordRules } from './rules.js'

/*
 * The translator writes schemas as a person would, except that a call is a `Call` and the name of
 * a model is a `Declaration`. `build` evaluates such an expression, and `source.ts` prints it.
 */

const GLOBALS = { Array, BigInt, Boolean, Date, Number, Object, String }
const TYPES = { Base64, DateOnly, DateTime, Email, Int, Ipv4, Ipv6, Url, Uuid }
const FUNCTIONS = { defineType, keywordRules, mapOf, variant }

/** The built-in and ready-made types that an expression may hold, with their names. */
export const NAMES = new Map<unknown, string>(
  Object.entries({ ...GLOBALS, ...TYPES }).map(([name, type]) => [type, name]),
)

export class Call {
  constructor(
    /** `create` stands for `$extend` too, where its declaration has a base. */
    readonly callee: 'create' | keyof typeof FUNCTIONS,
    readonly args: unknown[],
    /** For `create`, by field name. */
    readonly comments?: Record<string, string>,
  ) {}
}

/** A named class or type. It is translated when it is first needed, so that it may refer to itself. */
export class Declaration {
  /** The class or type itself, once it has been built. */
  value: unknown
  private translated: unknown

  constructor(
    readonly name: string,
    readonly comment: string,
    private readonly translate: () => unknown,
    /** The class that it extends or is another name for, which has to be made first. */
    readonly base?: Declaration,
  ) {}

  get body(): unknown {
    return (this.translated ??= this.translate())
  }
}

export function withoutUnset(options: Data): Data {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))
}

/** The declarations that an expression names. */
export function referencesIn(expression: unknown): Declaration[] {
  if (expression instanceof Declaration) return [expression]
  if (expression instanceof Call) return referencesIn(expression.args)
  const isComposite = isArray(expression) || isPlainObject(expression)
  return isComposite ? Object.values(expression).flatMap(referencesIn) : []
}

/** The roots and all that they need, each after those that it names, unless a cycle forbids that. */
export function inOrder(roots: Declaration[], skipsBuilt = false): Set<Declaration> {
  const ordered = new Set<Declaration>()
  const seen = new Set<Declaration>()
  const add = (declaration?: Declaration): void => {
    if (declaration?.base) add(declaration.base)
    if (declaration) ordered.add(declaration)
  }
  // A stack of our own, since a chain of models may be thousands long.
  const stack: { owner?: Declaration; waiting: Declaration[] }[] = [{ waiting: roots.toReversed() }]
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.waiting.pop()
    if (!next) add(stack.pop()?.owner)
    else if (!seen.has(next) && !(skipsBuilt && next.value)) {
      seen.add(next)
      stack.push({ owner: next, waiting: referencesIn([next.base, next.body]).reverse() })
    }
  }
  return ordered
}

/** Makes the class or type that an expression stands for, and those that it needs. */
export function build(expression: unknown): unknown {
  for (const declaration of inOrder(referencesIn(expression), true))
    declaration.value ??= evaluate(declaration.body, declaration.base)
  return evaluate(expression)
}

function evaluate(expression: unknown, base?: Declaration): unknown {
  if (expression instanceof Declaration) return expression.value ?? lazy(() => expression.value)
  if (isArray(expression)) return expression.map((item) => evaluate(item))
  if (NAMES.has(expression)) return expression
  if (isPlainObject(expression)) return mapValues(expression, (value) => evaluate(value))
  if (!(expression instanceof Call)) return expression

  // The translator has written the arguments for this callee, and a base is a class.
  const args = evaluate(expression.args) as [never, never]
  if (expression.callee !== 'create') return Reflect.apply(FUNCTIONS[expression.callee], null, args)
  return base ? (base.value as typeof SmartModel).$extend(...args) : SmartModel.create(...args)
}
