/* global SmartModel, Note, notes */
import { describe, expect, test } from 'vitest'
import { BROWSERS, eventually, servePage, useBrowser } from '../support/browser.js'
import { exerciseStore, EXPECTED_OF_A_STORE } from '../support/store-suite.js'

function setUp() {
  window.Note = SmartModel.create('Note', { id: { type: Number, key: true }, text: String })
  window.notes = SmartModel.repository(Note, SmartModel.webStore(localStorage, 'notes'))
}

describe.each(BROWSERS)('webStore in %s', (name) => {
  const open = useBrowser(name)

  test.each(['localStorage', 'sessionStorage'])('%s passes the shared suite', async (storage) => {
    const page = await open(await servePage(''))
    expect(
      await page.evaluate(
        `(${exerciseStore})(SmartModel, () => SmartModel.webStore(${storage}, 'notes'))`,
      ),
    ).toEqual(EXPECTED_OF_A_STORE)
  })

  test('a full quota is a clear error that loses nothing', async () => {
    const page = await open(await servePage(''))
    await page.evaluate(setUp)
    const outcome = await page.evaluate(async () => {
      const note = await notes.save(new Note({ text: 'small' }))
      note.text = 'x'.repeat(12e6)
      const { code } = await notes.save(note).catch((error) => error)
      return [
        code,
        note.text.length,
        notes.isDirty(note),
        JSON.parse(localStorage.getItem(localStorage.key(0))).record.text,
      ]
    })
    expect(outcome).toEqual(['quota', 12e6, true, 'small'])
  })

  test('two tabs that save different records both keep theirs', async () => {
    const origin = await servePage('')
    const tabs = [await open(origin), await open(origin)]
    for (const tab of tabs) await tab.evaluate(setUp)
    const saveMany = async (text) => {
      for (let count = 0; count < 10; count++) await notes.save(new Note({ text }))
    }
    await Promise.all(tabs.map((tab, index) => tab.evaluate(saveMany, `tab ${index}`)))
    for (const tab of tabs)
      await eventually(() => tab.evaluate(async () => (await notes.list()).length)).toBe(20)
  })
})
