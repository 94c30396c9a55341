import type { Entry, TreeNode } from '../internal.js'
import type { Change, Commit } from './changes.js'
import { Describer } from './describe.js'
import { noteOthersChanges } from './others.js'
import { replay } from './replay.js'
import { Reversal } from './reversal.js'
import { Traces } from './traces.js'

/** The commits that one undo takes back. */
export type Step = Commit[]

/** Numbers the commits to one model, its history's own and those of others, and takes back the former. */
export class Timeline {
  private readonly traces: Traces
  private clock = 0

  constructor(root: TreeNode) {
    this.traces = new Traces(root)
  }

  noteOwn(entries: Entry[]): Commit {
    return this.toCommit(new Describer(this.traces, true).commit(entries))
  }

  noteOthers(entries: Entry[]): void {
    noteOthersChanges(this.traces, new Describer(this.traces, false).commit(entries), ++this.clock)
  }

  /** The index of the last step that has anything left to take back, or -1. */
  lastLive(steps: Step[]): number {
    return steps.findLastIndex((step, index) =>
      step.some((_, at) => this.reversalOf(steps, index, at).hasEffect),
    )
  }

  /** Takes back a step. Returns the step that would take that back in turn, and what it wrote. */
  takeBack(steps: Step[], index: number): [Step, Entry[]] {
    const describer = new Describer(this.traces, true)
    const step: Step = []
    const written: Entry[][] = []
    for (let at = steps[index]?.length ?? 0; at--;) {
      const reversal = this.reversalOf(steps, index, at)
      if (!reversal.hasEffect) continue
      const [changes, entries] = replay(reversal.writes(), describer)
      step.push(this.toCommit(changes))
      written.push(entries)
    }
    return [step, written.flat()]
  }

  private reversalOf(steps: Step[], index: number, at: number): Reversal {
    const step = steps[index]! // The caller has it from `steps`.
    return new Reversal(this.traces, step[at]!, step[at - 1] ?? steps[index - 1]?.at(-1))
  }

  private toCommit(changes: Change[]): Commit {
    const nodes = changes.map(({ node }) => node).filter((node) => !this.traces.isInModel(node))
    return { time: ++this.clock, changes, removed: nodes.length > 0 ? new Set(nodes) : undefined }
  }
}
