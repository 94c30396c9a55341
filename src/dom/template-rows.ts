import type { DraftState } from '../drafts/draft-state.js'
import type { Draft } from '../drafts/draft.js'
import { nodeOf } from '../internal.js'
import { isArray, isObject } from '../utils/values.js'
import { choicesOf, isListField } from '../validation/paths.js'
import type { ControlNames } from './control-names.js'
import { closest, findAll, focusedNear, memberOf } from './form-element.js'
import { Row, TEMPLATES } from './row.js'

const BUTTONS = '[data-add], [data-remove], [data-move]'

/** The rows that one template has drawn, and the list that they are of. */
interface List {
  keys: string[]
  rows: Row[]
}

/** Repeats each `<template data-rows>` for the rows of its list, and works the buttons that change those. */
export class TemplateRows {
  isDrawing = false
  /** Whether a button is adding a row, which then starts from the values in its template. */
  isAdding = false
  private readonly lists = new Map<HTMLTemplateElement, List>()
  /** The row that each element of a template was copied for. */
  private readonly owners = new WeakMap<Element, Row>()
  private lastPressed: Element | undefined = undefined

  constructor(
    private readonly form: HTMLFormElement,
    private readonly draft: Draft,
    private readonly state: DraftState,
    private readonly names: ControlNames,
  ) {}

  owns(element: Element): boolean {
    return this.owners.has(element)
  }

  draw(): void {
    this.whileDrawing(() => {
      for (const template of findAll<HTMLTemplateElement>(this.form, TEMPLATES))
        if (!this.owns(template)) this.drawList(template)
      for (const [template, { rows }] of this.lists) {
        if (memberOf(this.form, 'contains')(template)) continue
        for (const row of rows) row.remove()
        this.lists.delete(template)
      }
      // Enter in a text input presses the form's first submit button, which must not be one of these.
      for (const button of findAll(this.form, `button:not([type]):is(${BUTTONS})`))
        if (this.listFor(button)) button.setAttribute('type', 'button')
    })
  }

  clear(): void {
    for (const { rows } of this.lists.values()) for (const row of rows) row.remove()
    this.lists.clear()
  }

  press(event: MouseEvent): void {
    const button = closest(event.target, BUTTONS)
    // The second click of a double click lands on whatever has taken the button's place.
    if (event.detail > 1 && this.lastPressed && button !== this.lastPressed)
      return event.preventDefault()
    const list = button && this.listFor(button)
    this.lastPressed = list ? button : undefined
    if (!list || event.defaultPrevented) return
    event.preventDefault()
    const { add, move } = button.dataset
    if (add !== undefined) return this.add(list)

    const index = list.rows.findIndex((row) => row === this.owners.get(button))
    if (move === undefined) return this.remove(list, index, button)
    const to = index + (move === 'up' ? -1 : 1)
    const [row, other] = [list.rows[index], list.rows[to]]
    if (!row || !other) return
    if (row.key === undefined) list.rows = list.rows.with(index, other).with(to, row)
    this.state.move(list.keys, index, to)
    // Swapping two equal values is no change to the draft.
    this.draw()
  }

  private whileDrawing(work: () => void): void {
    if (this.isDrawing) return
    this.isDrawing = true
    try {
      work()
    } finally {
      this.isDrawing = false
    }
  }

  private drawList(template: HTMLTemplateElement): void {
    const keys = this.names.keysOf(template.dataset.rows ?? '')
    const value = this.state.valueAt(keys)
    const before = this.lists.get(template)?.rows ?? []
    const byKey = new Map(before.map((row, index) => [row.key ?? index, row]))
    const rows = (isArray(value) ? value : []).map((item, index) => {
      // A plain value has no identity, so it keeps the elements at its index.
      const key = isObject(item) && nodeOf(item) ? this.draft.keyOf(item) : undefined
      const row = byKey.get(key ?? index) ?? new Row(template, key, this.owners)
      byKey.delete(key ?? index)
      return row
    })
    for (const row of byKey.values()) row.remove()
    this.lists.set(template, { keys, rows })

    const focused = focusedNear(template)
    let previous: ChildNode = template
    rows.forEach((row, index) => {
      row.rename([...keys, String(index)], this.names)
      previous = row.placeAfter(previous, focused)
      for (const inner of row.templates) this.drawList(inner)
    })
  }

  /** The list that a button adds to, or that its row is in. */
  private listFor(button: HTMLElement): List | undefined {
    const { add } = button.dataset
    if (add !== undefined) return this.listAt(this.names.keysOf(add))
    const owner = this.owners.get(button)
    return owner && this.lists.get(owner.template)
  }

  private listAt(keys: string[]): List | undefined {
    return [...this.lists.values()].find((list) => list.keys.join('.') === keys.join('.'))
  }

  private add({ keys, rows }: List): void {
    const { state } = this
    const place = [...keys, String(rows.length)]
    const field = this.names.fieldAt(place)
    const isPlain = field && choicesOf(field).every(({ type }) => type.isLeaf)
    this.isAdding = true
    try {
      state.update(() => state.writeAt(place, isPlain ? '' : isListField(field) ? [] : {}))
    } finally {
      this.isAdding = false
    }
    this.listAt(keys)?.rows.at(-1)?.focus()
  }

  private remove(list: List, index: number, button: HTMLElement): void {
    const values = this.state.valueAt(list.keys)
    const hadFocus = focusedNear(button) === button
    const adder = findAll(this.form, '[data-add]').find((other) => this.listFor(other) === list)
    this.whileDrawing(() => list.rows.splice(index, 1)[0]?.remove())
    if (isArray(values)) values.splice(index, 1)
    // Not the next row's button, which a repeated key would press too.
    if (hadFocus) adder?.focus({ preventScroll: true })
  }
}
