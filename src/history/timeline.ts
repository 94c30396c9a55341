import { collectTouches, writeMark, writesSince, type Entry, type TreeNode } from '../internal.js'
import type { Overruled } from '../merge/overruled.js'
import { entriesUnder } from '../state/entries-under.js'
import type { Change, Commit } from './changes.js'
import { Describer } from './describe.js'
import { noteOthersChanges } from './others.js'
import { replay } from './replay.js'
import { Reversal } from './reversal.js'
import { Traces } from './traces.js'

/** The commits that one undo takes back, and the conflicts in which it gives way after all. */
export type Step = (Commit | Overruled)[]

type Undoer = () => [Change[], Entry[]]

/** Numbers the commits to one model, its history's own and those of others, and takes back the former. */
export class Timeline {
  private readonly traces: Traces
  private clock = 0

  constructor(private readonly root: TreeNode) {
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
      step.some((_, at) => this.undoerOf(steps, index, at)),
    )
  }

  /** Takes back a step. Returns the step that would take that back in turn, and what it wrote. */
  takeBack(steps: Step[], index: number): [Step, Entry[]] {
    const step: Step = []
    const written: Entry[][] = []
    for (let at = steps[index]?.length ?? 0; at--;) {
      const [changes, entries = []] = this.undoerOf(steps, index, at)?.() ?? []
      if (changes) step.push(this.toCommit(changes))
      written.push(entries)
    }
    return [step, written.flat()]
  }

  /** What takes back one part of a step, unless nothing is left of that. */
  private undoerOf(steps: Step[], index: number, at: number): Undoer | undefined {
    const step = steps[index]! // The caller has both from `steps`.
    const [own, earlier] = [step[at]!, step[at - 1] ?? steps[index - 1]?.at(-1)]
    const describer = (): Describer => new Describer(this.traces, true)
    if ('changes' in own) {
      const reversal = new Reversal(
        this.traces,
        own,
        earlier && 'changes' in earlier ? earlier : undefined,
      )
      return reversal.hasEffect ? () => replay(reversal.writes(), describer()) : undefined
    }
    const write = this.traces.isInModel(own.node) ? own.toTheirs() : undefined
    return (
      write &&
      (() => {
        const entries = this.entriesOf(write)
        return [describer().commit(entries), entries]
      })
    )
  }

  private entriesOf(write: () => void): Entry[] {
    const mark = writeMark()
    write()
    const entries = writesSince(mark)
    const touch = collectTouches(entries).find(({ node }) => node === this.root)
    return touch ? entriesUnder(touch, entries).filter(({ isEcho }) => !isEcho) : []
  }

  private toCommit(changes: Change[]): Commit {
    const nodes = changes.map(({ node }) => node).filter((node) => !this.traces.isInModel(node))
    return { time: ++this.clock, changes, removed: nodes.length > 0 ? new Set(nodes) : undefined }
  }
}
