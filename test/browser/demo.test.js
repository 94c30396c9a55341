import axe from 'axe-core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { startDemo } from '../../examples/demo/server.js'
import { BROWSERS, eventually, fill, useBrowser } from '../support/browser.js'

const HOSTILE = '<img src=x onerror=window.hit=1>'

describe.each(BROWSERS)('the demo in %s', (name) => {
  const open = useBrowser(name)

  async function start() {
    const server = await startDemo(0)
    onTestFinished(() => server.close().closeAllConnections())
    const origin = `http://127.0.0.1:${server.address().port}`
    const page = await open(origin)
    await page.waitForSelector('#comments li')
    const texts = (selector) =>
      page.$$eval(selector, (found) => found.map(({ textContent }) => textContent))
    const onServer = async (id) => (await fetch(`${origin}/api/issues/${id}`)).json()
    return { page, texts, onServer }
  }

  test('edits, saves, undoes and redoes, by keyboard', async () => {
    const { page, texts, onServer } = await start()
    const { keyboard } = page
    await fill(page, '#title', 'Renamed')
    await keyboard.press('Tab')
    await keyboard.type('99')
    await keyboard.press('Enter')
    await eventually(() => texts('[data-error-for=points]')).toEqual(['Points must be at most 13'])
    await fill(page, '#points', '8')
    await keyboard.press('Enter')
    await eventually(() => onServer(1)).toMatchObject({ title: 'Renamed', points: 8 })

    await page.type('#commenter input', 'Third')
    await keyboard.press('Enter')
    await page.focus('#comments button')
    await keyboard.press(' ')
    await eventually(
      async () => (await onServer(1)).comments.at(-1).text + (await onServer(1)).comments.length,
    ).toBe('Third2')
    expect(await texts('#patches b')).toEqual(['remove', 'add', 'replace', 'replace'])

    await page.focus('#undo')
    for (let step = 0; step < 3; step++) await keyboard.press('Enter')
    await eventually(() => onServer(1)).toMatchObject({
      title: 'Search ignores accents',
      points: 3,
    })
    await keyboard.press('Tab')
    await keyboard.press('Enter')
    expect(await page.$eval('#title', ({ value }) => value)).toBe('Renamed')
  })

  test("creates an issue, and shows the server's objection first", async () => {
    const { page, texts, onServer } = await start()
    await page.click('#new')
    await page.keyboard.type('Export a board as CSV\n')
    await eventually(() => texts('[data-error-for=title]')).toEqual([
      'Another issue has this title',
    ])
    await fill(page, '#title', 'Export as PDF\n')
    await eventually(() => texts('#editor-heading')).toEqual(['Issue #5'])
    expect((await onServer(5)).title).toBe('Export as PDF')
  })

  test('keeps a half-written issue, and discards what the server refused', async () => {
    const { page, texts } = await start()
    await page.click('#new')
    await page.keyboard.type('Half')
    await page.click('#issues button')
    await fill(page, '#title', 'Export a board as CSV\n')
    await eventually(() => texts('#status')).toEqual(['Not saved: #1'])
    await page.click('[type=reset]')
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect(await page.$eval('#title', ({ value }) => value)).toBe('Search ignores accents')
    await page.click('#new')
    expect(await page.$eval('#title', ({ value }) => value)).toBe('Half')
  })

  test('markup typed into any field stays text', async () => {
    const { page, texts } = await start()
    for (const id of ['#title', '#points', '#owner', '#email', '#details'])
      await fill(page, id, HOSTILE)
    await page.type('#due', HOSTILE)
    await page.click('.primary')
    await eventually(() => texts('[data-error-for="owner.email"]')).toEqual([
      'Email must be an email address',
    ])
    await page.click('[type=reset]')
    for (const id of ['#title', '#owner', '#details']) await fill(page, id, HOSTILE)
    await page.click('.primary')
    await fill(page, '#commenter input', `${HOSTILE}\n`)

    await eventually(
      async () =>
        (await texts('#issues strong, #comments span, #patches code')).filter((text) =>
          text.includes(HOSTILE),
        ).length,
    ).toBe(6)
    expect(await page.evaluate(() => [document.images.length, window.hit ?? 0])).toEqual([0, 0])
  })

  test.each([
    ['light', 1280],
    ['dark', 1280],
    ['light', 360],
    ['dark', 360],
  ])('passes axe in %s at %i pixels, errors showing', async (scheme, width) => {
    const { page } = await start()
    await page.setViewport({ width, height: 800 })
    await page.evaluate((value) => (document.documentElement.style.colorScheme = value), scheme)
    await fill(page, '#commenter input', 'Patched\n')
    await fill(page, '#title', '\n')
    await page.waitForSelector('[aria-invalid]')
    await page.evaluate(axe.source)
    const violations = await page.evaluate(async () =>
      (await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    )
    expect(violations).toEqual([])
    expect(
      await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth),
    ).toBe(true)
  })
})
