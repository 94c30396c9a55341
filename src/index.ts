export * from './core.js'
export { default } from './core.js'

export { Bytes } from './types/bytes.js'
export { defineType } from './types/define-type.js'
export {
  Base64,
  DataUrl,
  DateOnly,
  Email,
  Hex,
  HttpUrl,
  Ip,
  Ipv4,
  Ipv6,
  Md5,
  ObjectId,
  Password,
  Phone,
  Url,
  Uuid,
} from './types/formats.js'
export { lazy } from './types/lazy.js'
export { mapOf } from './types/map-of.js'
export { constantCase, kebabCase, pascalCase, snakeCase } from './types/naming.js'
export { Decimal, Int, Unsigned } from './types/numbers.js'
export { clamp, escapeHtml } from './types/transforms.js'
export { variant } from './types/variant.js'

export { guard, is } from './validation/guard.js'
export { ptBR, zhCN } from './validation/locales.js'
export { allOrNone, atLeastOne, equalFields } from './validation/rules.js'
export { validate } from './validation/validate.js'

export { applyPatch } from './state/apply-patch.js'
export { createHistory, type History } from './state/history.js'
export { onPatch, type Patch } from './state/on-patch.js'
export { restore } from './state/restore.js'
export { snapshot, type Snapshot } from './state/snapshot.js'

export { bindForm } from './forms/bind-form.js'
export { draft, type Draft } from './forms/draft.js'

export { toColumns, type Column } from './export/columns.js'
export { example } from './export/example.js'
export { toJSONSchema, toOpenAPI, withJSONSchema } from './export/json-schema.js'
export type { JSONSchema } from './export/keywords.js'
export { fromRow, toRow } from './export/rows.js'

export { memoryStore } from './storage/memory-store.js'
export { repository, type Repository } from './storage/repository.js'
export { restStore } from './storage/rest-store.js'
export type { Query, Store, StoreContext, StoreKey, StoreRecord } from './storage/store.js'
export { webStore } from './storage/web-store.js'
