/* global SmartModel, Note, notes, resultOf */
import { describe, expect, test } from 'vitest'
import { BROWSERS, servePage, useBrowser } from '../support/browser.js'
import { exerciseStore, EXPECTED_OF_A_STORE } from '../support/store-suite.js'

function setUp(options) {
  const id = { type: Number, key: true }
  self.Note = SmartModel.create('Note', { id, text: String, tags: [String] })
  self.notes = SmartModel.repository(Note, SmartModel.idbStore('notes', options))
  self.resultOf = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result)
      request.onerror = () => reject(request.error)
    })
}

async function addTags(writer) {
  const note = await notes.load(1)
  for (let count = 0; count < 30; count++) {
    note.tags.push(`${writer} ${count}`)
    await notes.save(note)
  }
}

async function createFirst() {
  await notes.save(new Note({ id: 1, text: 'first', tags: [] }))
}

describe.each(BROWSERS)('idbStore in %s', (name) => {
  const open = useBrowser(name)

  async function openTabs(count) {
    const [origin, tabs] = [await servePage(''), []]
    while (tabs.length < count) tabs.push(await open(origin))
    for (const tab of tabs) await tab.evaluate(setUp)
    return tabs
  }

  test('passes the shared suite', async () => {
    const [page] = await openTabs(1)
    expect(
      await page.evaluate(`(${exerciseStore})(SmartModel, () => SmartModel.idbStore('suite'))`),
    ).toEqual(EXPECTED_OF_A_STORE)
  })

  test('opens 50,000 records of format 1, which web storage could not hold', async () => {
    const [page] = await openTabs(1)
    await page.evaluate(async () => {
      const request = indexedDB.open('smart-model:notes', 1)
      request.onupgradeneeded = () => {
        const records = request.result.createObjectStore('records')
        for (let id = 1; id <= 50_000; id++) {
          const record = { id, text: `Note ${id} `.padEnd(200, '.'), tags: [`tag ${id % 1000}`] }
          records.put(JSON.stringify({ format: 1, version: 1, record }), String(id))
        }
      }
      const database = await resultOf(request)
      database.close()
      const all = await notes.list()
      await notes.save(Object.assign(all[49_998], { text: 'edited' }))
      await notes.remove(all[0])
    })
    await page.reload()
    await page.evaluate(setUp)
    const found = await page.evaluate(async () => {
      const all = await notes.list()
      const isInOrder = all.every(({ id }, index) => id === index + 2)
      return [all.length, isInOrder, all.at(-2).text]
    })
    expect(found).toEqual([49_999, true, 'edited'])
  })

  test('two tabs and a worker that save one record at once all keep their edits', async () => {
    const tabs = await openTabs(2)
    await tabs[0].evaluate(createFirst)
    const inWorker = (code) =>
      new Promise((resolve, reject) => {
        const library = `importScripts('${location.origin}/library.js');`
        const worker = new Worker(URL.createObjectURL(new Blob([library, code])))
        worker.onmessage = ({ data }) => resolve(data)
        worker.onerror = ({ message }) => reject(new Error(message))
      })
    const work = `(${setUp})(); (${addTags})('worker').then(() => 'done', String).then(postMessage)`
    const [outcome] = await Promise.all([
      tabs[0].evaluate(inWorker, work),
      ...tabs.map((tab, index) => tab.evaluate(addTags, index)),
    ])
    expect(outcome).toBe('done')
    for (const tab of tabs)
      expect(await tab.evaluate(async () => new Set((await notes.load(1)).tags).size)).toBe(90)
  })

  test('of two tabs that create one key at once, one is refused', async () => {
    const createMany = async () => {
      const made = Array.from({ length: 20 }, (_, id) => notes.create(new Note({ id })))
      return (await Promise.allSettled(made)).map(({ reason }) => reason?.code ?? 'made')
    }
    const [first, second] = await Promise.all(
      (await openTabs(2)).map((tab) => tab.evaluate(createMany)),
    )
    expect(first.map((outcome, index) => [outcome, second[index]].sort())).toEqual(
      Array(20).fill(['conflict', 'made']),
    )
  })

  test("an open tab blocks no newer version, and leaves that version's records alone", async () => {
    const [old, fresh] = await openTabs(2)
    await old.evaluate(createFirst)
    await fresh.evaluate(
      `(${setUp})({ version: 2, migrate: (note) => ({ ...note, text: 'migrated' }) })`,
    )
    expect(await fresh.evaluate(async () => (await notes.save(await notes.load(1))).text)).toBe(
      'migrated',
    )
    const loadFirst = () => notes.load(1).catch(({ code }) => code)
    expect(await old.evaluate(loadFirst)).toBe('version')

    await fresh.evaluate(async () => void (await resultOf(indexedDB.open('smart-model:notes', 2))))
    expect(await old.evaluate(() => notes.list().catch(({ message }) => message))).toContain(
      'the database',
    )
  })

  test('a save behind a blocked upgrade is a clear error, and works once that has ended', async () => {
    const [blocker, waiter] = await openTabs(2)
    await blocker.evaluate(async () => {
      await notes.list()
      self.holder = await resultOf(indexedDB.open('smart-model:notes'))
      const upgrade = indexedDB.open('smart-model:notes', 2)
      upgrade.onupgradeneeded = () => upgrade.transaction.abort()
      upgrade.onerror = (event) => event.preventDefault()
      await new Promise((resolve) => (upgrade.onblocked = resolve))
    })
    const save = () =>
      notes.save((self.note ??= new Note({ text: 'waiting' }))).then(
        ({ text }) => text,
        ({ code }) => code,
      )
    expect(await waiter.evaluate(save)).toBe('blocked')
    await blocker.evaluate(() => self.holder.close())
    expect(await waiter.evaluate(save)).toBe('waiting')
    expect(await blocker.evaluate(async () => (await notes.list()).length)).toBe(1)
  })
})

describe.each(BROWSERS)('idbStore with a quota of 5 MB in %s', (name) => {
  // Firefox takes kilobytes, for all sites together.
  const extraPrefsFirefox = { 'dom.quotaManager.temporaryStorage.fixedLimit': 5000 }
  const open = useBrowser(name, {}, { extraPrefsFirefox })

  test('a full quota is a clear error that loses nothing', async () => {
    const page = await open(await servePage(''))
    await page.evaluate(setUp)
    if (name === 'chromium') {
      const session = await page.createCDPSession()
      const { origin } = new URL(page.url())
      await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 5e6 })
    }
    await page.evaluate(createFirst)
    const outcome = await page.evaluate(async (size) => {
      // Random, since browsers compress what they store.
      const noise = () =>
        btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(30_000))))
      const note = await notes.load(1)
      note.text = Array.from({ length: size / 40_000 }, noise).join('')
      const { code } = await notes.save(note).catch((error) => error)
      const stored = await SmartModel.repository(Note, SmartModel.idbStore('notes')).load(1)
      const seen = [code, note.text.length === size, notes.isDirty(note), stored.text.slice(0, 9)]
      await notes.save(Object.assign(note, { text: 'short' }))
      return [...seen, notes.isDirty(note)]
    }, 10e6)
    expect(outcome).toEqual(['quota', true, true, 'first', false])
  })
})
