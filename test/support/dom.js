import { onTestFinished } from 'vitest'

export function createRootElement() {
  const root = document.body.appendChild(document.createElement('div'))
  onTestFinished(() => root.remove())
  return root
}

/** Through the prototype's setter, since React watches the element's own. */
export function type(input, text) {
  Reflect.set(Object.getPrototypeOf(input), 'value', text, input)
  input.dispatchEvent(new Event('input', { bubbles: true }))
}
