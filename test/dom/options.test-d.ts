import SmartModel, { bindForm } from 'smart-model-runtime'
import { expectTypeOf, test } from 'vitest'

const Note = SmartModel.create('Note', { text: { type: String, required: true } })
declare const form: HTMLFormElement

test("save is given the subject's model and its draft", () => {
  bindForm(form, Note, {
    prefix: 'note',
    names: (name) => name.split('-'),
    save(note, draft) {
      expectTypeOf(note.text).toEqualTypeOf<string>()
      expectTypeOf(draft.submitting).toEqualTypeOf<boolean>()
    },
  })
  // @ts-expect-error -- only 'native' is a choice
  bindForm(form, Note, { submit: 'post' })
})
