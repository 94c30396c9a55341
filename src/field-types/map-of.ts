import { typeFault } from '../errors/issue.js'
import type { MapOf } from '../inference/composites.js'
import type { TypeArgument } from '../inference/schema.js'
import { compileType } from '../schema/compile.js'
import type { Field, ValueType } from '../schema/contracts.js'
import { createField } from '../schema/field.js'
import { refuseType } from '../schema/value-type.js'
import type { Admission } from '../tree/contracts.js'
import { nodeOf } from '../tree/node.js'
import { admitRecord, RecordNode } from '../tree/record.js'
import { FORM } from '../tree/routes.js'
import { isPlainObject } from '../utils/values.js'
import { toType } from './define-type.js'

export interface MapType extends ValueType {
  readonly keys?: Field
}

/** An observed dictionary whose values, and optionally keys, are checked on every write. */
export function mapOf<const Value = unknown, const Draft = unknown, const Key = StringConstructor>(
  valueType: TypeArgument<Value, Draft>,
  keyType?: Key,
): MapOf<Key, Value> {
  return toType((site) => {
    const values = compileType(valueType, site)
    const keys = keyType === undefined ? undefined : compileType(keyType, site)
    const entry = keys ? withKeyCheck(values, keys) : values
    const type: MapType = {
      name: `a map of ${values.type.name}`,
      entry,
      keys,
      holds(value) {
        const node = nodeOf(value)
        return node instanceof RecordNode && node.item === entry
      },
      admit: (value, admission, field) =>
        isPlainObject(value)
          ? admitRecord(entry, value, admission)
          : refuseType(field, value, admission),
    }
    return createField(site, type)
  })
}

function withKeyCheck(values: Field, keys: Field): Field {
  return createField(values.site, {
    name: values.type.name,
    members: [values],
    holds: (value) => values.type.holds(value),
    admit(value, admission) {
      const key = String(admission.key)
      if (isValidKey(key, keys, admission)) return values.admit(value, admission)
      return admission.report(keys, typeFault(`${keys.type.name} as its key`, key))
    },
  })
}

/** Keys are text, so a numeric type reads them as a form would. None is ever renamed. */
function isValidKey(key: string, keys: Field, admission: Admission): boolean {
  const mark = admission.mark()
  const admitted = admission.via(FORM, () => keys.admit(key, admission))
  admission.rewind(mark)
  return typeof admitted !== 'symbol' && String(admitted) === key
}
