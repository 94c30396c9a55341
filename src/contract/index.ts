import type { ModelClass } from '../inference/classes.js'
import { Contract, type SchemaNode } from './document.js'
import { build } from './expressions.js'
import type { ContractOptions } from './options.js'
import { Translator } from './translator.js'

export type { ContractOptions } from './options.js'
export { keywordRules } from './rules.js'

// A plain `string` would swallow the names of the fields that `$extend` adds.
/** A model class whose fields are only known at run time, and so read as `unknown`. */
export type ContractModel = ModelClass<Record<string & {}, { meta?: unknown }>>

/** The model class for a JSON Schema of an object, in draft-07 or 2020-12. */
export function fromJSONSchema(schema: object, options: ContractOptions = {}): ContractModel {
  const contract = new Contract(schema)
  const root: SchemaNode = contract.root
  if (contract.isOpenAPI) root.fail('is an OpenAPI document: use fromOpenAPI')
  root.name = root.text('title') ?? 'Model'
  const declaration = new Translator(contract, options).declareClass(root)
  if (!declaration) root.fail('describes no object: wrap it in the "properties" of one')
  return build(declaration) as ContractModel // The declaration is of a class.
}

/**
 * The models of an OpenAPI 3.0, 3.1 or Swagger 2.0 document, by schema name. Each is made when it
 * is first read. A schema that describes no single object, such as an enum, gives a field type.
 */
export function fromOpenAPI<Name extends string = string>(
  document: object,
  options: ContractOptions = {},
): Record<Name, ContractModel> {
  const contract = new Contract(document)
  if (!contract.isOpenAPI) contract.root.fail('has no "openapi" or "swagger": use fromJSONSchema')
  const translator = new Translator(contract, options)
  const models = {}
  for (const [name, node] of contract.schemas) {
    let model: unknown
    const get = (): unknown => (model ??= build(translator.declare(node)))
    Object.defineProperty(models, name, { enumerable: true, get })
  }
  return models as Record<Name, ContractModel> // The caller vouches for the names.
}
