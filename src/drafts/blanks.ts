import { APP, findDefinition, type Definition, type Field } from '../internal.js'
import { copyOf, isPart, type Part } from '../merge/copies.js'
import { buildPartial } from '../validation/partial.js'
import { choicesOf, isListField } from '../validation/paths.js'

/** What stands in for an unset list or object, so that its controls have somewhere to write. */
export function blankFor(field: Field, isInBlank: boolean): Part | undefined {
  if (field.type.isLeaf) return undefined
  const choices = choicesOf(field)
  if (choices.every(isListField)) return []
  const holdsObject = ({ type }: Field): boolean =>
    Boolean(type.entry ?? findDefinition(type.Class)) || type.Class === Object
  // A lazy type may lead back to the model that it is in, and blanks would never end.
  if (!choices.every(holdsObject) || (isInBlank && field.type.members)) return undefined
  const definition = choices.length === 1 && findDefinition(choices[0]?.type.Class)
  return definition ? defaultsOf(definition) : {}
}

/** What a new model starts from. */
export function defaultsOf(definition: Definition): Part {
  const defaults = copyOf(buildPartial(definition, {}, APP).model?.proxy)
  return isPart(defaults) ? defaults : {}
}
