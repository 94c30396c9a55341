import {
  createAdmission,
  FORM,
  ModelNode,
  peek,
  peekAll,
  REFUSED,
  rehearse,
  SKIP_NOTHING,
  untracked,
  type Definition,
} from '../internal.js'
import { definitionIn } from '../merge/shapes.js'
import { fieldOfBranch } from './added-data.js'
import type { Branch, Write } from './branches.js'
import type { DraftedModel } from './drafted-model.js'
import { differs } from './edits.js'

/**
 * Whether a write has turned one good edit of a text into another, in a field that nothing else is
 * weighed against. Most keystrokes do. They change no error, so the other edits need no new trial.
 */
export function isPlainTyping({ branch, key, before }: Write, drafted: DraftedModel): boolean {
  if (typeof key !== 'string') return false
  const field = classOf(branch, drafted)?.fields.get(key)
  if (!field || field.isReadonly || field.options.key) return false
  const isGoodEdit = (text: unknown): boolean =>
    typeof text === 'string' &&
    text !== '' &&
    differs(text, branch.storedAt(key)) &&
    rehearse(() => field.admit(text, createAdmission(drafted.model, FORM, SKIP_NOTHING))) !==
      REFUSED
  return (
    isIndependent(branch, key, drafted) &&
    untracked(() => [before, peek(branch.node, key)].every(isGoodEdit))
  )
}

/** Whether no rule, hook, transform or other holder, in the branch or above it, sees a change at the key. */
function isIndependent(branch: Branch, key: string, drafted: DraftedModel): boolean {
  const {
    parent,
    lineage: { source },
  } = branch
  const { rules = [], interceptsWrites } = classOf(branch, drafted) ?? {}
  const isRuled = rules.some(([, { fields }]) => fields?.includes(key) ?? true)
  if (isRuled || interceptsWrites || source?.extras?.links) return false
  if (!parent) return !source?.parent
  const field = fieldOfBranch(branch, drafted)
  if (!field || field.needsRecheck || field.isReadonly || field.type.members) return false
  const { transform, fallback } = field.options
  return (
    !transform && fallback === undefined && isIndependent(parent, String(branch.node.key), drafted)
  )
}

function classOf(branch: Branch, drafted: DraftedModel): Definition | undefined {
  const { source } = branch.lineage
  if (source instanceof ModelNode) return source.definition
  return definitionIn(peekAll(branch.node), fieldOfBranch(branch, drafted))
}
