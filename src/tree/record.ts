import { getOwn, isObject, isSame, setOwn, type Data } from '../utils/values.js'
import { REFUSED } from './admission.js'
import type { Admission, Slot } from './contracts.js'
import { changeData, editData } from './edit.js'
import { entryFor } from './entries.js'
import { RULES } from './flags.js'
import { ABSENT, attach } from './journal.js'
import { ProxyNode } from './node.js'

/** An observed plain object: untyped data, or a map whose keys and values have a type. */
export class RecordNode extends ProxyNode<Data> {
  private keyCount = 0

  constructor(readonly item: Slot) {
    super({}, item.needsRecheck ? RULES : 0)
  }

  override get size(): number {
    return this.keyCount
  }

  resize(by: number): void {
    this.keyCount += by
  }

  slotAt(): Slot {
    return this.item
  }

  write(key: string, value: unknown): void {
    editData(this, (admission) => this.assign(key, value, admission))
  }

  remove(key: string): void {
    editData(this, (admission) => this.delete(key, admission))
  }

  assign(key: string, value: unknown, admission: Admission): void {
    admission.key = key
    if (isObject(value) && value === getOwn(this.target, key)) return
    const admitted = this.item.admit(value, admission)
    if (admitted !== REFUSED) this.store(key, admitted, admission)
  }

  store(key: string, admitted: unknown, admission: Admission): void {
    if (Object.hasOwn(this.target, key) && isSame(this.target[key], admitted)) return
    changeData(entryFor(this, key, admitted), admission)
  }

  delete(key: string, admission: Admission): void {
    admission.key = key
    if (Object.hasOwn(this.target, key)) changeData(entryFor(this, key, ABSENT), admission)
  }
}

/** Copies a plain object into a new record. */
export function admitRecord(item: Slot, values: Data, admission: Admission): unknown {
  const node = new RecordNode(item)
  const keys = Object.keys(values)
  let isRefused = false

  admission.enter(item, values, keys.length)
  for (const key of keys) {
    if (isRefused && !admission.hasRoom) break
    admission.key = key
    const value = item.admit(values[key], admission)
    if (value === REFUSED) isRefused = true
    setOwn(node.target, key, value)
    attach(value, node, key)
  }
  admission.leave()
  node.resize(keys.length)
  return isRefused ? REFUSED : node.proxy
}
