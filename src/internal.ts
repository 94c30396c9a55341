/*
 * The one door into the core (`tree`, `schema` and `model`) for the layers above it. ESLint holds
 * them to it, and to reading a node's values through `peek`, `peekAll` and `contentsOf`.
 */

export { createAdmission, REFUSED, SKIP_NOTHING } from './tree/admission.js'
export type {
  Admission,
  Entry,
  KeyEntry,
  Memo,
  Policy,
  RangeEntry,
  Slot,
  Touch,
  TreeNode,
} from './tree/contracts.js'
export { edit } from './tree/edit.js'
export { entryFor, entryForRange } from './tree/entries.js'
export {
  ABSENT,
  attach,
  byOrder,
  invert,
  isRange,
  onRollback,
  overwrite,
  record,
} from './tree/journal.js'
export { CYCLE, depthsAbove, MAX_DEPTH, MAX_ISSUES, TOO_DEEP } from './tree/limits.js'
export { holdersOf, keyInParent, lineageOf, link, unlink } from './tree/links.js'
export { listMethods } from './tree/list-methods.js'
export { admitItems, ListNode } from './tree/list.js'
export {
  BUILDING,
  extrasOf,
  forEachChild,
  NODE,
  nodeOf,
  peek,
  peekAll,
  peekInside,
  remember,
} from './tree/node.js'
export { contentsOf, copyLeaf, isEqual, toPlain } from './tree/plain.js'
export { beginDelivery, enqueue, finishDelivery } from './tree/queue.js'
export { Reads } from './tree/reads.js'
export { RecordNode } from './tree/record.js'
export { Reference, scoping, shown } from './tree/reference.js'
export {
  APP,
  COPY,
  EXACT,
  FORM,
  PATCH,
  PAYLOAD,
  RECORD,
  ROW,
  STORED,
  type Route,
} from './tree/routes.js'
export { collectTouches } from './tree/touch.js'
export { listen, watch } from './tree/watchers.js'
export {
  aside,
  asideDepth,
  EVERYTHING,
  isTrackable,
  KEYS,
  observers,
  readers,
  readersOfCopies,
  reportRead,
  SUBTREE,
  untrack,
  untracked,
  type Reader,
} from './tree/tracking.js'
export { isInTransaction, rehearse, transact } from './tree/transaction.js'
export {
  assertRulesSince,
  brokenRulesSince,
  setUntilRollback,
  writeMark,
  writesSince,
} from './tree/verbs.js'

export { isMissing } from './schema/checking.js'
export { compileField, isComputed, toOptions } from './schema/compile.js'
export { ANYTHING, untypedIn } from './schema/container-types.js'
export type { Constraint, Field, Site, ValueType } from './schema/contracts.js'
export { isValidDate, parseDate } from './schema/dates.js'
export { createField, fieldOf } from './schema/field.js'
export { REQUIRED_IF_GIVEN, type FieldOptions } from './schema/options.js'
export { isBlank, type Check, type ModelRule } from './schema/settings.js'
export { failAt, isNullishMember, Mismatch } from './schema/value-type.js'

export { admitRoot } from './model/admit-root.js'
export { admitProperty, assign, findUndeclared } from './model/assign.js'
export { definitionOf, modelOf, SmartModel } from './model/base.js'
export { fillAsCopy, fillFromData, initialise, instantiate } from './model/construct.js'
export { findDefinition, takesUndeclared, type Definition } from './model/definition.js'
export { splitName } from './model/form-names.js'
export {
  httpError,
  hydrate,
  isResponse,
  parseBody,
  readJSON,
  type HydrateOptions,
} from './model/hydrate.js'
export { canMerge, identityOf, keyGivenIn, keyIdOf, keyOf, type KeyId } from './model/identity.js'
export {
  converterFor,
  isWritten,
  jsonNameOf,
  modelToJSON,
  valueToJSON,
  withJSONNumbers,
} from './model/json.js'
export { merge, mergeModel } from './model/merge.js'
export { findModel, ModelNode } from './model/model-node.js'
export { buildModel, parse, toIssues } from './model/parse.js'
export { fieldNamed, NOT_GIVEN, openPayload, readField } from './model/payload.js'
export { clearAt, putAt } from './model/put-at.js'
