import { misuse } from '../errors/error.js'
import type { Issue } from '../errors/issue.js'
import { definitionOf, modelOf } from '../model/base.js'
import { clone } from '../model/construct.js'
import type { Definition } from '../model/definition.js'
import { findModel, type ModelNode } from '../model/model-node.js'
import { buildModel, toIssues } from '../model/parse.js'
import { transactExactly } from '../state/exact.js'
import { Admission, APP, skipsNothing, type Source } from '../tree/admission.js'
import { edit } from '../tree/edit.js'
import { lineageOf } from '../tree/links.js'
import type { TreeNode } from '../tree/node.js'
import { findBrokenRules } from '../tree/settle.js'
import { collectTouches } from '../tree/touch.js'
import { rehearse } from '../tree/transaction.js'
import { isPlainObject, type Data } from '../tree/values.js'
import { buildPartial, collectingInto, withoutEchoes } from '../validation/partial.js'
import { toBase, toNewBase } from './bases.js'
import { toNewData } from './to-given.js'
import { writeEdits } from './write-edits.js'

const FROM_FORM: Source = { coerces: true, skips: skipsNothing }

/** What a commit would lead to. `candidate` is a throwaway model for the slow checks to look at. */
export interface Trial {
  issues: Issue[]
  candidate?: ModelNode
}

/** What a draft stands in for: a model, or a class until its first commit has made one. */
export class DraftSubject {
  readonly definition: Definition
  model: ModelNode | undefined

  constructor(modelOrClass: unknown) {
    this.model = typeof modelOrClass === 'function' ? undefined : modelOf(modelOrClass)
    this.definition = this.model?.definition ?? definitionOf(modelOrClass)
    if (this.model?.extras?.isFrozen)
      throw misuse('an immutable model cannot be edited: draft its class', this.definition.name)
  }

  readBase(): Data {
    const base = toBase(this.model?.proxy)
    return isPlainObject(base) ? base : toNewBase(this.definition)
  }

  /** Makes the edits for real, through every hook and rule, and rolls them back. */
  tryOut(values: TreeNode, base: Data, wants: 'issues' | 'candidate'): Trial {
    const { model, definition } = this
    if (!model) {
      const built = buildPartial(definition, toNewData(values, base, definition), FROM_FORM)
      return { issues: built.issues, candidate: built.model }
    }

    const issues: Issue[] = []
    let candidate: unknown
    try {
      rehearse(() => {
        edit(model, collectingInto(issues, FROM_FORM), (admission) =>
          writeEdits(values, base, model, admission),
        )
        for (const broken of findBrokenRules(collectTouches(), FROM_FORM))
          issues.push(...broken.issues)
        if (wants === 'candidate')
          candidate = clone(model, new Admission(undefined, collectingInto([], APP)))
      })
    } catch (error) {
      issues.push(...toIssues(error, definition))
    }
    return {
      issues: withoutEchoes(issues.map((issue) => relativeTo(model, issue))),
      candidate: findModel(candidate),
    }
  }

  /** `onWritten` runs inside the transaction, once it is known to stand. */
  write(values: TreeNode, base: Data, onWritten: (model: ModelNode) => void): void {
    const { definition } = this
    let { model } = this
    transactExactly(
      () => {
        const existing = model
        if (existing)
          edit(existing, FROM_FORM, (admission) => writeEdits(values, base, existing, admission))
        else model = modelOf(buildModel(definition, toNewData(values, base, definition), FROM_FORM))
      },
      () => model && onWritten((this.model = model)),
    )
  }
}

/** Issues are placed from the root of the whole tree. One that lies outside the model is about all of it. */
function relativeTo(model: ModelNode, issue: Issue): Issue {
  const prefix = lineageOf(model).path
  const isInside = prefix.every((key, index) => key === issue.path[index])
  return { ...issue, path: isInside ? issue.path.slice(prefix.length) : [] }
}
