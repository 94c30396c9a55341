import type { Draft } from '../drafts/draft.js'
import { isObject } from '../utils/values.js'
import type { ControlNames } from './control-names.js'
import { nameOf, toText } from './controls.js'
import { memberOf } from './form-element.js'

/** Shows the draft's preview in a form's `<output>` elements. One that names nothing is the page's own. */
export function showOutputs(form: HTMLFormElement, draft: Draft, names: ControlNames): void {
  for (const output of memberOf(form, 'elements')) {
    const keys = output.localName === 'output' ? names.keysOf(nameOf(output)) : []
    if (!keys[0] || !(names.fieldAt([keys[0]]) || keys[0] in draft.preview)) continue
    const text = toText(keys.reduce(readMember, draft.preview))
    if (output.textContent !== text) output.textContent = text
  }
}

function readMember(holder: unknown, key: string): unknown {
  const value: unknown = isObject(holder) ? Reflect.get(holder, key) : undefined
  return typeof value === 'function' ? undefined : value
}
