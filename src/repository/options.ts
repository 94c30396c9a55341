import type { SmartModelError } from '../errors/error.js'

/** Options for a call to a repository. */
export interface CallOptions {
  signal?: AbortSignal | undefined
}

/** Options for `list`, `page` and `all`. */
export interface ListOptions extends CallOptions {
  /** Hears of each record that cannot be read, which is then left out. Without it, the call rejects. */
  onError?: (error: SmartModelError) => void
}

/** Options for `save` and `create`. */
export interface SaveOptions extends CallOptions {
  /** The groups of slow checks to run, besides those that have none. */
  groups?: readonly string[]
  /** With `'refuse'`, a save rejects and writes nothing while there is a conflict. By default your values are saved. */
  onConflict?: 'mine' | 'refuse'
}

/** One page of models. */
export interface Page<M> {
  readonly items: M[]
  /** The number of records on all pages, if the store says. */
  readonly total: number | undefined
  /** Loads the following page, with this page's options and any that are given. The last page has none. */
  readonly next: ((options?: ListOptions) => Promise<Page<M>>) | undefined
}

/** Where a model stands with its store. */
export type SaveStatus = 'new' | 'saved' | 'dirty' | 'saving' | 'failed' | 'gone'

/** The live models of a repository as JSON data, for `restore`. Every later release opens it. */
export interface Dump {
  /** The library's version of this layout. */
  readonly format: number
  /** The version of your schema. */
  readonly version: number
  /** The model's name. */
  readonly model: string
  /** One for each model. A record in it is an object, or its JSON text where a number needs all its digits. */
  readonly entries: readonly {
    /** What the store last said. A new model has none. */
    readonly inStore?: unknown
    readonly beforeEdits?: unknown
    readonly afterEdits?: unknown
    /** What a write whose outcome is unknown has sent. */
    readonly unanswered?: unknown
    /** What references know a new model by, in this dump and in those of other repositories. */
    readonly tag?: string
  }[]
}
