import { describe, expect, test } from 'vitest'
import { BROWSERS, servePage, useBrowser } from '../support/browser.js'

const PAGE = `<script>
  const { draft, refTo, trace } = SmartModel
  const User = SmartModel.create('User', { id: { type: Number, key: true } })
  const Post = SmartModel.create('Post', { title: { type: String, max: 5 }, author: refTo(User) })
  class Article extends Post {}
  function retitle(post, title) {
    post.title = title
  }
</script>`

describe.each(BROWSERS)('the minified bundle in %s', (name) => {
  const openPage = useBrowser(name)
  const open = async () => openPage(await servePage(PAGE))

  test("an error's stack opens at the write, and trace names its line", async () => {
    const page = await open()
    const { stack, logged } = await page.evaluate(`{
      const [post, found] = [new Post(), {}]
      console.log = (...args) => (found.logged = args)
      trace(post)
      retitle(post, 'Hi')
      try {
        retitle(post, 'Too long')
      } catch (error) {
        found.stack = error.stack
      }
      found
    }`)
    expect(stack.split('\n').find((line) => /:\d+:\d+/.test(line))).toContain('retitle')
    expect(logged[2]).toBe(`${page.url()}:7:${logged[2].split(':').at(-1)}`)
  })

  test.runIf(name === 'chromium')('the console shows names, keys, values and errors', async () => {
    const session = await (await open()).createCDPSession()
    async function shown(expression) {
      const { result } = await session.send('Runtime.evaluate', {
        expression,
        generatePreview: true,
      })
      const values = result.preview.properties.map(({ name, value }) => [name, value])
      return { as: result.description, ...Object.fromEntries(values) }
    }

    const post = { as: 'Proxy(Post)', title: 'Hi', author: 'User #7' }
    expect(await shown("new Post({ title: 'Hi', author: 7 })")).toEqual(post)
    expect(await shown("Post.$hydrate({ title: 'Hi', author: 7 })")).toEqual(post)
    expect(await shown('new Article()')).toMatchObject({ as: 'Proxy(Article)' })
    expect(await shown("new (Article.$extend('Essay'))()")).toMatchObject({ as: 'Proxy(Essay)' })

    // What the console lists when a draft is opened: the target of its proxy.
    const expression = "{ const form = draft(Post); form.values.title = 'Too long'; form }"
    const expand = (objectId) =>
      session.send('Runtime.getProperties', {
        objectId,
        ownProperties: true,
        generatePreview: true,
      })
    const { result } = await session.send('Runtime.evaluate', { expression })
    const { internalProperties } = await expand(result.objectId)
    const target = internalProperties.find(({ name }) => name === '[[Target]]')
    const [values, errors] = (await expand(target.value.objectId)).result
    expect(values.value.preview.properties[0]).toMatchObject({ name: 'title', value: 'Too long' })
    expect(errors.value.preview.properties).toMatchObject([{ name: 'title' }])
  })
})
