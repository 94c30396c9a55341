import { isArray, isPlainObject, mapValues, type Data } from '../utils/values.js'
import type { VALUES } from './build.js'

/*
 * What the translator writes: schemas as a person would, made of plain values and these classes.
 * `build.ts` evaluates them, and `source.ts` prints them.
 */

/** A built-in constructor, or a ready-made type. */
export class Name {
  constructor(readonly name: keyof typeof VALUES) {}
}

type Callee = 'create' | '$extend' | 'defineType' | 'mapOf' | 'variant' | 'lazy' | 'keywordRules'

export class Call {
  constructor(
    readonly callee: Callee,
    /** For `$extend` the parent comes first, and for `lazy` the type stands in for its function. */
    readonly args: unknown[],
  ) {}
}

/** An entry of a schema, with its comment. */
export class Commented {
  constructor(
    readonly value: unknown,
    readonly comment: string,
  ) {}
}

/** A named class or type. It is translated when it is first needed, so that it may refer to itself. */
export class Declaration {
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
  if (expression instanceof Commented) return referencesIn(expression.value)
  const isComposite = isArray(expression) || isPlainObject(expression)
  return isComposite ? Object.values(expression).flatMap(referencesIn) : []
}

/**
 * The roots and all that they need, each after what it names, with `lazy` where a cycle forbids
 * that. It keeps a stack of its own, since a chain of models may be thousands long.
 */
export function inOrder(
  roots: readonly Declaration[],
  isDone: (declaration: Declaration) => boolean = () => false,
): Map<Declaration, unknown> {
  const bodies = new Map<Declaration, unknown>()
  const isReady = (declaration: Declaration): boolean =>
    bodies.has(declaration) || isDone(declaration)
  const add = (declaration: Declaration | undefined): void => {
    if (!declaration || isReady(declaration)) return
    add(declaration.base)
    bodies.set(declaration, deferCycles(declaration.body, isReady))
  }

  const seen = new Set<Declaration>()
  const stack: { owner?: Declaration; waiting: Declaration[] }[] = [{ waiting: roots.toReversed() }]
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.waiting.pop()
    if (!next) add(stack.pop()?.owner)
    else if (!seen.has(next) && !isDone(next)) {
      seen.add(next)
      stack.push({ owner: next, waiting: referencesIn(next.body).reverse() })
    }
  }
  return bodies
}

/** A whole `mapOf`, `variant` or `defineType` is deferred, since TypeScript looks into their arguments at once. */
function deferCycles(expression: unknown, isReady: (declaration: Declaration) => boolean): unknown {
  const defer = (inner: unknown): unknown => deferCycles(inner, isReady)
  if (referencesIn(expression).every(isReady)) return expression
  if (isArray(expression)) return expression.map(defer)
  if (isPlainObject(expression)) return mapValues(expression, defer)
  if (expression instanceof Commented)
    return new Commented(defer(expression.value), expression.comment)
  return expression instanceof Call &&
    ['create', '$extend', 'keywordRules'].includes(expression.callee)
    ? new Call(expression.callee, expression.args.map(defer))
    : new Call('lazy', [expression])
}
