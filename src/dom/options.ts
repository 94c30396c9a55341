import type { Draft } from '../drafts/draft.js'
import { misuse } from '../errors/error.js'
import type { AnyModel } from '../inference/model.js'

/** Options for `bindForm`. */
export interface BindOptions<M extends AnyModel = AnyModel> {
  /** Saves through the draft's `submit`: if it rejects, the model is as before and the form keeps the edits. */
  save?: (model: M, draft: Draft<M>) => unknown
  /** Called once a submit has committed. The issues of a `SmartModelError` from it are shown. */
  onSubmit?: (model: M, draft: Draft<M>) => unknown
  /** With `'native'`, the browser posts a valid form as it would if that were not bound. */
  submit?: 'native'
  /** What the names of the model's controls start with: `'order'` for `order[email]`. */
  prefix?: string
  /** `'json'` for the fields' JSON names, or a function from a name to its path, or to nothing. */
  names?: 'json' | ((name: string) => string | readonly (string | number)[] | null | undefined)
  /** With `'form'`, controls and rows that the page adds, swaps, moves or removes change the draft. */
  source?: 'form'
}

/** A misspelt choice would otherwise leave the form quietly unbound, or unsent. */
export function checkOptions({ save, submit, names, source }: BindOptions): void {
  const expect = (option: string, given: unknown, choice: string): void => {
    if (given && given !== choice) throw misuse(`bindForm's ${option} option takes '${choice}'`)
  }
  expect('submit', submit, 'native')
  expect('source', source, 'form')
  if (typeof names !== 'function') expect('names', names, 'json')
  if (save && submit) throw misuse("bindForm takes save or submit: 'native', but not both")
}
