import {
  Base64,
  DateOnly,
  DateTime,
  defineType,
  Email,
  Int,
  Ipv4,
  Ipv6,
  lazy,
  mapOf,
  Url,
  Uuid,
  variant,
} from '../field-types/index.js'
import { SmartModel } from '../internal.js'
import { isArray, isPlainObject, mapValues } from '../utils/values.js'
import { Call, Commented, Declaration, inOrder, Name, referencesIn } from './expressions.js'
import { keywordRules } from './rules.js'

export const VALUES = {
  ...{ Array, BigInt, Boolean, Date, Number, Object, String },
  ...{ Base64, DateOnly, DateTime, Email, Int, Ipv4, Ipv6, Url, Uuid },
}

const made = new WeakMap<Declaration, unknown>()

/** Makes the class or type that an expression stands for, and those that it needs. */
export function build(expression: unknown): unknown {
  for (const [declaration, body] of inOrder(referencesIn(expression), (it) => made.has(it)))
    made.set(declaration, evaluate(body))
  return evaluate(expression)
}

function evaluate(expression: unknown): unknown {
  if (expression instanceof Declaration) return made.get(expression)
  if (expression instanceof Name) return VALUES[expression.name]
  if (expression instanceof Commented) return evaluate(expression.value)
  if (expression instanceof Call) return call(expression)
  if (isArray(expression)) return expression.map(evaluate)
  return isPlainObject(expression) ? mapValues(expression, evaluate) : expression
}

function call({ callee, args }: Call): unknown {
  if (callee === 'lazy') return lazy(() => evaluate(args[0]))
  const values = args.map(evaluate)
  const owner = callee === '$extend' ? values.shift() : SmartModel
  // eslint-disable-next-line @typescript-eslint/unbound-method -- they are called on `owner`
  const { create, $extend } = SmartModel
  const functions = { create, $extend, defineType, mapOf, variant, keywordRules }
  return Reflect.apply(functions[callee], owner, values)
}
