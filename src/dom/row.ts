import type { ControlNames } from './control-names.js'
import { findAll } from './form-element.js'

export const TEMPLATES = 'template[data-rows]'

/** The attributes that hold a path, which in a template starts from the row. */
const PATHS = ['name', 'data-error-for', 'data-rows', 'data-add']
const ID_REFERENCES = ['id', 'for', 'list', 'aria-labelledby', 'aria-describedby', 'aria-controls']

let lastRow = 0

/** One copy of a template's content. */
export class Row {
  private readonly elements: HTMLElement[]
  readonly templates: HTMLTemplateElement[]
  /** Markers, since the rows of a nested template may come between the row's own nodes. */
  private readonly start: Comment
  private readonly end: Comment
  private readonly paths: [element: Element, attribute: string, relative: string][]
  private path = ''

  constructor(
    readonly template: HTMLTemplateElement,
    readonly key: string | undefined,
    owners: WeakMap<Element, Row>,
  ) {
    const page = template.ownerDocument
    const content = page.importNode(template.content, true)
    content.prepend((this.start = page.createComment('')))
    content.append((this.end = page.createComment('')))
    this.elements = findAll(content, '*')
    this.templates = findAll(content, TEMPLATES)
    for (const element of this.elements) owners.set(element, this)
    this.paths = attributesOf(this.elements, PATHS).filter(
      ([element, attribute]) => attribute !== 'name' || takesPath(element),
    )
    makeIdsUnique(this.elements)
  }

  rename(keys: string[], names: ControlNames): void {
    if (this.path === keys.join('.')) return
    this.path = keys.join('.')
    for (const [element, attribute, relative] of this.paths)
      element.setAttribute(attribute, names.make(names.keysWithin(keys, relative)))
  }

  /** Returns its last node. Moving an element takes its focus, so the others move around that row. */
  placeAfter(previous: ChildNode, focused: Element | null | undefined): ChildNode {
    const stays =
      previous.nextSibling === this.start ||
      this.nodes.some((node) => node.contains(focused ?? null))
    if (!stays) previous.after(...this.nodes)
    return this.end
  }

  focus(): void {
    this.elements
      .find((element) => element.matches('[name]:not(output, [type=hidden], :disabled)'))
      ?.focus()
  }

  remove(): void {
    for (const node of this.nodes) node.remove()
  }

  private get nodes(): ChildNode[] {
    const nodes: ChildNode[] = []
    for (let node: ChildNode | null = this.start; node; node = node.nextSibling) {
      nodes.push(node)
      if (node === this.end) break
    }
    return nodes
  }
}

/** The `name` of a `<details>`, a `<slot>` or an icon is no path. */
function takesPath(element: Element): boolean {
  const Class = element.ownerDocument.defaultView?.customElements.get(element.localName)
  if (Class) return Boolean(Reflect.get(Class, 'formAssociated'))
  return element.localName.includes('-') || 'form' in element
}

/** So that each row's labels point at its own controls. */
function makeIdsUnique(elements: Element[]): void {
  const ids = new Set(elements.map(({ id }) => id))
  const suffix = `-row-${++lastRow}`
  for (const [element, attribute, value] of attributesOf(elements, ID_REFERENCES))
    element.setAttribute(
      attribute,
      value.replace(/\S+/g, (id) => (ids.has(id) ? id + suffix : id)),
    )
}

function attributesOf(elements: Element[], names: string[]): [Element, string, string][] {
  return elements.flatMap((element) =>
    [...element.attributes]
      .filter(({ name }) => names.includes(name))
      .map(({ name, value }): [Element, string, string] => [element, name, value]),
  )
}
