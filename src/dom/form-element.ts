import { isControl, isCustom, type Control } from './controls.js'

/** An element's own member. On a form, reading it in the usual way gives the control of that name, if there is one. */
export function memberOf<E extends Node, K extends keyof E & string>(element: E, name: K): E[K] {
  const member: unknown = Reflect.get(Object.getPrototypeOf(element) as object, name, element) // Every element has a prototype.
  return (typeof member === 'function' ? member.bind(element) : member) as E[K] // As the prototype has it.
}

/** Text and documents have no `closest`, and so are inside nothing. */
export function closest<E extends Element = HTMLElement>(
  target: EventTarget | null,
  selector: string,
): E | null | undefined {
  return memberOf(target as Element, 'closest')?.<E>(selector) // Or a node that lacks the method.
}

export function findAll<E extends Element = HTMLElement>(root: ParentNode, selector: string): E[] {
  return [...memberOf(root, 'querySelectorAll')<E>(selector)]
}

/** The focused element in the document or shadow root of a node. */
export function focusedNear(node: Node): Element | null | undefined {
  return (node.getRootNode() as Partial<Document>).activeElement // A detached root has none.
}

/** The controls that a submit would send, with those outside the form that name it in `form=`. */
export function findControls(form: HTMLFormElement): Control[] {
  return [...memberOf(form, 'elements')].filter(isControl)
}

export function findErrorSlots(form: HTMLFormElement): HTMLElement[] {
  const id = memberOf(form, 'id')
  const outside = id ? findAll(rootOf(form), '[data-error-for][form]') : []
  return findAll(form, '[data-error-for]').concat(
    outside.filter((it) => it.getAttribute('form') === id),
  )
}

/** Hears of events in the form, and at the controls outside it. Returns the function that stops it. */
export function listenTo(
  form: HTMLFormElement,
  type: string,
  handler: (event: Event) => void,
  isCapturing = false,
): () => void {
  const root = rootOf(form)
  const ifOutside = (event: Event): void => {
    const isOutside = closest(event.target, '[form]') && !event.composedPath().includes(form)
    if (isOutside && [...memberOf(form, 'elements')].some((it) => it === event.target))
      handler(event)
  }
  memberOf(form, 'addEventListener')(type, handler, isCapturing)
  root.addEventListener(type, ifOutside)
  return () => {
    memberOf(form, 'removeEventListener')(type, handler, isCapturing)
    root.removeEventListener(type, ifOutside)
  }
}

/** Calls back once an event has been through its other listeners. For a capturing listener to call. */
export function afterListeners(event: Event, callback: () => void): void {
  const path = event.composedPath() as Node[] // And the window, which takes listeners too.
  const last = event.bubbles ? path.at(-1) : event.target
  const listener = (heard: Event): void => {
    if (heard === event && !event.cancelBubble && event.currentTarget !== last) return
    for (const node of path) memberOf(node, 'removeEventListener')(event.type, listener)
    if (heard === event) callback()
  }
  for (const node of path) memberOf(node, 'addEventListener')(event.type, listener)
}

/** Calls back when controls may have come, gone, or been renamed or enabled. Returns the function that stops it. */
export function observeControls(form: HTMLFormElement, onChange: () => void): () => void {
  const options = {
    subtree: true,
    childList: true,
    attributeFilter: ['name', 'value', 'form', 'disabled', 'data-error-for'],
  }
  const awaited = new Set<string>()
  // A custom element becomes a control when it is defined, which is no mutation.
  const awaitDefinitions = (): void => {
    const registry = memberOf(form, 'ownerDocument').defaultView?.customElements
    for (const element of findAll(form, '[name]').filter(isCustom)) {
      const tag = element.localName
      if (!awaited.has(tag)) void registry?.whenDefined(tag).then(onChange)
      awaited.add(tag)
    }
  }
  awaitDefinitions()
  const inside = new MutationObserver((records) => {
    // The texts that the binding has just written are no news to it.
    const isOwnText = ({ type, target }: MutationRecord): unknown =>
      type === 'childList' && closest(target, 'output, [data-error-for]')
    if (records.every(isOwnText)) return
    awaitDefinitions()
    onChange()
  })
  inside.observe(form, options)

  const elements = memberOf(form, 'elements')
  let { length } = elements
  // Most changes to the rest of the page have nothing to do with the form.
  const outside = new MutationObserver((records) => {
    const isTied = (node: Node): unknown => closest(node, '[form]')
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
