export { draft, type Draft, type FormDraft } from './draft.js'
export type { DraftField } from './field.js'
