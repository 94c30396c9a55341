import type { Lazy } from '../inference/values.js'
import { compileType } from '../schema/compile.js'
import type { Field, ValueType } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import { toType } from './define-type.js'

export interface LazyType extends ValueType {
  /** The same for every use of one `lazy`, which lets an exporter notice recursion. */
  readonly origin: unknown
}

// Without `NoInfer`, TypeScript 5 works out what the function returns as it compares two lists of it.
/** A type that is looked up on first use, for recursive and mutually recursive models. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- a signature would make TypeScript resolve the cycle too early
export function lazy<const Get extends Function>(getType: Get): Lazy<NoInfer<Get>> {
  return toType((site) => {
    let target: Field | undefined
    const resolve = (): Field =>
      (target ??= compileType(Reflect.apply(getType, undefined, []), site))
    const type: LazyType = {
      origin: getType,
      // Lists and unions ask for the name at `create`, when the target may not exist yet.
      name: 'lazy',
      get members() {
        return [resolve()]
      },
      holds: (value) => resolve().type.holds(value),
      admit: (value, admission) => resolve().admit(value, admission),
    }
    return createField(site, type)
  })
}
