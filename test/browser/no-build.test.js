import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { BROWSERS, eventually, fill, useBrowser } from '../support/browser.js'
import { codeUnder } from '../support/docs.js'
import { serveSite } from '../support/site.js'

const PAGE = 'docs/no-build.md'
const installed = (path) => readFileSync(`node_modules/${path}`)
const ALPINE = { '/alpine.js': installed('alpinejs/dist/cdn.min.js') }
const SIGNALS = { '/signals.js': installed('@preact/signals-core/dist/signals-core.mjs') }
const IMPORT_MAP = `<script type="importmap">{ "imports": { "@preact/signals-core": "/signals.js" } }</script>`

const textsOf = (page, selector) => () =>
  page.$$eval(selector, (found) => found.map(({ textContent }) => textContent))

describe.each(BROWSERS)('%s', (browser) => {
  const open = useBrowser(browser)
  const visit = async (body, scripts) => open((await serveSite(body, scripts)).origin)

  test('the modules of the first example find each other, and load no more', async () => {
    const { origin, requests } = await serveSite(codeUnder(PAGE, 'No build step'))
    const page = await open(origin)
    await eventually(textsOf(page, 'output')).toEqual(['0'])
    await page.click('button')
    await eventually(textsOf(page, 'output')).toEqual(['1'])
    expect(requests.filter((url) => /drafts|forms|storage|scope|export/.test(url))).toEqual([])
  })

  test("the README's script tag runs", async () => {
    const script = readFileSync('build/smart-model.full.min.js')
    const page = await visit(codeUnder('README.md', 'SmartModel'), {
      '/smart-model.full.min.js': script,
    })
    expect(await page.title()).toBe('ada@example.com')
  })

  const counting = (core) => `${IMPORT_MAP}<script type="module">
    import SmartModel from '/smart-model/${core}'
    import { effect } from '/smart-model/cdn/signals.js'
    const [seen, warnings] = [[], []]
    console.warn = (text) => warnings.push(text)
    const counter = new (SmartModel.create('Counter', { n: { default: 0 } }))()
    effect(() => void seen.push(counter.n))
    counter.n++
    window.result = { seen, warnings }
  </script>`

  test('an adapter shares the modules’ core', async () => {
    const page = await visit(counting('cdn/core.js'), SIGNALS)
    await eventually(() => page.evaluate('window.result')).toEqual({ seen: [0, 1], warnings: [] })
  })

  test('a page takes its models from a contract', async () => {
    const page = await visit(`<script type="module">
      import SmartModel from '/smart-model/cdn/core.js'
      import { fromOpenAPI } from '/smart-model/cdn/contract.js'
      const schemas = { Pet: { properties: { name: { type: 'string', maxLength: 3 } } } }
      const { Pet } = fromOpenAPI({ openapi: '3.1.0', components: { schemas } })
      window.result = [new Pet() instanceof SmartModel, Pet.$parse({ name: 'Rover' }).issues[0].code]
    </script>`)
    await eventually(() => page.evaluate('window.result')).toEqual([true, 'max'])
  })

  test('an adapter beside a bundle says why it will not run again', async () => {
    const page = await visit(counting('smart-model.esm.min.js'), SIGNALS)
    await eventually(() => page.evaluate('window.result')).toEqual({
      seen: [0],
      warnings: [expect.stringContaining('another copy')],
    })
  })

  test('the core script points to the full one for a type that it lacks', async () => {
    const page = await visit('<script src="/smart-model/smart-model.min.js"></script>')
    await expect(
      page.evaluate(`SmartModel.create('User', { email: SmartModel.Email })`),
    ).rejects.toThrow(/email.*smart-model\.full\.min\.js/)
  })

  test('Alpine follows a push, a $patch, a write from outside and a draft', async () => {
    const page = await visit(codeUnder(PAGE, 'Alpine'), ALPINE)
    const names = textsOf(page, 'li')
    await eventually(names).toEqual(['Tea'])
    await page.evaluate(`order.lines.push({ name: 'Milk' }), void (order.lines[0].name = 'Coffee')`)
    await eventually(names).toEqual(['Coffee', 'Milk'])
    await page.evaluate(`void order.lines.reverse()`)
    await eventually(names).toEqual(['Milk', 'Coffee'])
    await page.evaluate(`void order.$patch({ email: 'ada@example.com', lines: [] })`)
    await eventually(names).toEqual([])
    expect(await page.$eval('input', ({ value }) => value)).toBe('ada@example.com')

    await fill(page, 'input', 'grace')
    await eventually(textsOf(page, 'p')).toEqual([expect.stringMatching(/^Email must/)])
    await page.keyboard.type('@example.com')
    await eventually(textsOf(page, 'p')).toEqual([''])
    await page.click('button')
    await eventually(() => page.evaluate('order.email')).toBe('grace@example.com')
  })

  test('Alpine writes to models, and follows sets, references in a circle, a history and a repository', async () => {
    const page = await visit(
      `<script src="/smart-model/smart-model.full.min.js"></script>
      <script>
        const { createHistory, createScope, Int, memoryStore, refTo, repository, setOf } = SmartModel
        const User = SmartModel.create('User', {
          id: { type: Int, key: true }, age: Int, tags: setOf(String), friend: refTo(() => User),
        })
        const live = createScope([User])
        const users = repository(User, memoryStore(), { scope: live })
        const [ada, grace] = live.hydrate(User, [
          { id: 1, age: 36, tags: [], friend: 2 }, { id: 2, age: 85, friend: 1 },
        ])
        const undo = createHistory(ada)
        document.addEventListener('alpine:init', () => Alpine.plugin(SmartModel.alpine))
      </script>
      <div x-data="{ ada, undo, users, live }">
        <input x-model.number="ada.age" />
        <button @click="ada.tags.add('x')">Tag</button>
        <p x-text="[ada.friend.friend.age, [...ada.tags], undo.canUndo, users.isDirty(ada), live.get(User, 3)?.age].join()"></p>
      </div>
      <script defer src="/alpine.js"></script>`,
      ALPINE,
    )
    await eventually(textsOf(page, 'p')).toEqual(['36,,false,false,'])
    await page.focus('input')
    await page.keyboard.press('End')
    await page.keyboard.type('0')
    await page.click('button')
    await eventually(textsOf(page, 'p')).toEqual(['360,x,true,true,'])
    await page.evaluate('void live.hydrate(User, { id: 3, age: 7 }), void users.revert(ada)')
    await eventually(textsOf(page, 'p')).toEqual(['36,,false,false,7'])
  })
})
