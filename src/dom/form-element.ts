import { isControl, type Control } from './controls.js'

/** An element's own member. On a form, reading it in the usual way gives the control of that name, if there is one. */
export function memberOf<E extends Node, K extends keyof E & string>(element: E, name: K): E[K] {
  const member: unknown = Reflect.get(Object.getPrototypeOf(element) as object, name, element) // Every element has a prototype.
  return (typeof member === 'function' ? member.bind(element) : member) as E[K] // As the prototype has it.
}

/** Whether something is, or is inside, an element that matches the selector. */
export function isInside(target: EventTarget | null, selector: string): boolean {
  // Text and documents have no `closest`.
  return Boolean(memberOf(target as Element, 'closest')?.(selector))
}

/** The controls that a submit would send, with those outside the form that name it in `form=`. */
export function findControls(form: HTMLFormElement): Control[] {
  return [...memberOf(form, 'elements')].filter(isControl)
}

export function findErrorSlots(form: HTMLFormElement): HTMLElement[] {
  const selector = '[data-error-for]'
  const id = memberOf(form, 'id')
  const outside = id ? [...rootOf(form).querySelectorAll<HTMLElement>(`${selector}[form]`)] : []
  return [
    ...memberOf(form, 'querySelectorAll')<HTMLElement>(selector),
    ...outside.filter((slot) => slot.getAttribute('form') === id),
  ]
}

/** Hears of events in the form, and at the controls outside it. Returns the function that stops it. */
export function listenTo(
  form: HTMLFormElement,
  type: string,
  handler: (event: Event) => void,
): () => void {
  const root = rootOf(form)
  const ifOutside = (event: Event): void => {
    const isTied = (event.target as Partial<Control>).form === form // Only controls have a form.
    if (isTied && !event.composedPath().includes(form)) handler(event)
  }
  memberOf(form, 'addEventListener')(type, handler)
  root.addEventListener(type, ifOutside)
  return () => {
    memberOf(form, 'removeEventListener')(type, handler)
    root.removeEventListener(type, ifOutside)
  }
}

/** Calls back when controls may have come, gone or been renamed. Returns the function that stops it. */
export function observeControls(form: HTMLFormElement, onChange: () => void): () => void {
  const options = {
    subtree: true,
    childList: true,
    attributeFilter: ['name', 'value', 'form', 'data-error-for'],
  }
  const inside = new MutationObserver(onChange)
  inside.observe(form, options)

  const elements = memberOf(form, 'elements')
  let { length } = elements
  // Most changes to the rest of the page have nothing to do with the form.
  const outside = new MutationObserver((records) => {
    const isTied = (node: Node): boolean => isInside(node, '[form]')
    const concernsForm =
      length !== elements.length ||
      records.some((record) => [record.target, ...record.addedNodes].some(isTied)) // eslint-disable-line no-restricted-syntax -- a node of the page
    length = elements.length
    if (concernsForm) onChange()
  })
  outside.observe(rootOf(form), options)
  return () => {
    inside.disconnect()
    outside.disconnect()
  }
}

/** The form's shadow root, or else its document, which it may be put in later. */
function rootOf(form: HTMLFormElement): Document | ShadowRoot {
  const root = memberOf(form, 'getRootNode')()
  return root.nodeType === 11 && 'host' in root
    ? (root as ShadowRoot)
    : memberOf(form, 'ownerDocument') // A fragment with a host.
}
