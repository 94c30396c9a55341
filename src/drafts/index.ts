export { draft, type Draft } from './draft.js'
export type { DraftField } from './field.js'
