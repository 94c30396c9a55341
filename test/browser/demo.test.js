import axe from 'axe-core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { startDemo } from '../../examples/demo/server.js'
import { BROWSERS, eventually, fill, useBrowser } from '../support/browser.js'

const HOSTILE = '<img src=x onerror=window.hit=1>'

const isInSight = (page, selector) =>
  page.$eval(selector, (element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect()
    return document.elementFromPoint((left + right) / 2, (top + bottom) / 2) === element
  })

describe.each(BROWSERS)('the demo in %s', (name) => {
  const open = useBrowser(name)

  async function openTab(origin) {
    const page = await open(origin)
    await page.waitForSelector('#comments li')
    const texts = (selector) =>
      page.$$eval(selector, (found) => found.map(({ textContent }) => textContent))
    const valueOf = (selector) => page.$eval(selector, ({ value }) => value)
    return { page, texts, valueOf }
  }

  async function start() {
    const holds = new Map()
    const server = await startDemo(0, (request) =>
      holds.get(`${request.method} ${request.url}`)?.(request),
    )
    onTestFinished(() => server.close().closeAllConnections())
    const origin = `http://127.0.0.1:${server.address().port}`
    const onServer = async (id) => (await fetch(`${origin}/api/issues/${id}`)).json()
    /** Keeps such requests waiting, until the function that it returns is called. */
    function hold(request) {
      let release
      const released = new Promise((resolve) => (release = resolve))
      holds.set(request, () => released)
      return release
    }
    /** Cuts the connection of such requests, until the function that it returns is called. */
    function cut(request) {
      holds.set(request, ({ socket }) => socket.destroy())
      return () => holds.delete(request)
    }
    const nameOnServer = async () => (await (await fetch(`${origin}/api/people/1`)).json()).name
    return {
      ...(await openTab(origin)),
      onServer,
      nameOnServer,
      hold,
      cut,
      openAnother: () => openTab(origin),
    }
  }

  async function typeIn({ page }, selector, text) {
    await page.bringToFront()
    await fill(page, selector, text)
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
    await eventually(() => texts('#status')).toEqual(['Not saved: #1, the new issue'])
    await page.click('[type=reset]')
    await eventually(() => texts('#status')).toEqual(['Not saved: the new issue'])
    expect(await page.$eval('#title', ({ value }) => value)).toBe('Search ignores accents')
    await page.click('#new')
    expect(await page.$eval('#title', ({ value }) => value)).toBe('Half')
  })

  test('does not call typed text saved', async () => {
    const { page, texts } = await start()
    await page.type('#details', '!')
    await eventually(() => texts('#status')).toEqual(['Not saved: #1'])
    await page.click('[type=reset]')
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    await page.type('#commenter input', 'Half a thought')
    await eventually(() => texts('#status')).toEqual(['Not saved: #1'])
  })

  test('assigns by reference, and shows a new name in every issue and tab', async () => {
    const tab = await start()
    const other = await tab.openAnother()
    await tab.page.bringToFront()
    await tab.page.select('#assignee', '2')
    await tab.page.click('.primary')
    await eventually(() => tab.onServer(1)).toMatchObject({ assignee: 2 })
    await typeIn(tab, '#people li:last-child input', 'Editor\n')
    const names = ['Editor', 'Unassigned', 'Editor', 'On-call engineer']
    for (const { texts } of [tab, other]) await eventually(() => texts('.assignee')).toEqual(names)
    expect(await other.valueOf('#people li:last-child input')).toBe('Editor')
    expect(await tab.texts('#patches li')).toEqual([
      'replace /people/1/name"Editor"',
      'replace /issues/0/assignee2',
    ])
  })

  test('merges the saves of two tabs that have not heard of each other', async () => {
    const first = await start()
    const second = await first.openAnother()
    first.hold('PUSH /api/events')
    const comments = async () => (await first.onServer(1)).comments.map(({ text }) => text).slice(2)
    await typeIn(first, '#commenter input', 'From the first\n')
    await eventually(comments).toEqual(['From the first'])
    await typeIn(second, '#title', 'From the second\n')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'From the second' })
    await typeIn(first, '#commenter input', 'Another\n')
    await eventually(comments).toEqual(['From the first', 'Another'])
    expect((await first.onServer(1)).title).toBe('From the second')
    await eventually(() => first.valueOf('#title')).toBe('From the second')
  })

  test.each([
    ['mine', 'Second'],
    ['theirs', 'First'],
  ])('lets the user settle a conflict that a save finds, as %s', async (side, title) => {
    const first = await start()
    const second = await first.openAnother()
    first.hold('PUSH /api/events')
    await typeIn(first, '#title', 'First\n')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'First' })
    await typeIn(second, '#points', '5')
    await typeIn(second, '#title', 'Second\n')
    await eventually(() => second.texts('#conflicts q')).toEqual(['Second', 'First'])
    expect(await first.onServer(1)).toMatchObject({ title: 'First', points: 3 })

    await second.page.click(`#conflicts [value=${side}]`)
    await second.page.keyboard.press('Enter')
    await eventually(() => first.onServer(1)).toMatchObject({ title, points: 5 })
    await eventually(() => second.texts('#status, #conflicts q')).toEqual(['All changes saved'])
    expect(await second.valueOf('#title')).toBe(title)
  })

  test('keeps half-typed text when another tab saves, and shows the conflict', async () => {
    const first = await start()
    const second = await first.openAnother()
    await typeIn(second, '#title', 'Half typed')
    await typeIn(first, '#points', '5')
    await typeIn(first, '#title', 'Saved\n')
    await eventually(() => second.texts('#conflicts q')).toEqual(['Half typed', 'Saved'])
    expect([await second.valueOf('#title'), await second.valueOf('#points')]).toEqual([
      'Half typed',
      '5',
    ])
  })

  test('on a phone, Save leads to a conflict that is out of sight, and overwrites nothing', async () => {
    const first = await start()
    const phone = await first.openAnother()
    await phone.page.setViewport({ width: 360, height: 640 })
    await typeIn(phone, '#title', 'From the phone')
    await typeIn(phone, '#details', 'Far down')
    await typeIn(first, '#title', 'Saved\n')
    await eventually(() => phone.texts('#status')).toEqual(['Not saved: #1 (conflict)'])
    await phone.page.bringToFront()
    await phone.page.click('.primary')
    await eventually(() => isInSight(phone.page, '#conflicts [value=theirs]')).toBe(true)
    expect(await first.onServer(1)).toMatchObject({ title: 'Saved' })

    await phone.page.click('#conflicts [value=theirs]')
    await phone.page.keyboard.press('Enter')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'Saved', details: 'Far down' })
  })

  test("settles the open issue's conflict, when another issue has the same one", async () => {
    const first = await start()
    const second = await first.openAnother()
    for (const [tab, points] of [
      [first, '7'],
      [second, '9\n'],
    ]) {
      for (const row of [1, 2]) {
        await tab.page.bringToFront()
        await tab.page.$eval(`#issues li:nth-child(${row}) button`, (button) => button.click())
        await fill(tab.page, '#points', points)
      }
    }
    await eventually(() => first.texts('#status')).toEqual([
      'Not saved: #1 (conflict), #2 (conflict)',
    ])
    await first.page.bringToFront()
    await first.page.$eval('#issues button', (button) => button.click())
    await first.page.click('#conflicts [value=theirs]')
    await eventually(() => first.texts('#status')).toEqual(['Not saved: #2 (conflict)'])
    expect(await first.valueOf('#points')).toBe('9')
  })

  test('a half-typed name is not called saved, and a saved one follows the other tab', async () => {
    const first = await start()
    const second = await first.openAnother()
    await typeIn(first, '#people input', 'Spaced  ')
    await eventually(() => first.texts('#status')).toEqual(['Not saved: people'])
    await first.page.keyboard.press('Enter')
    await eventually(() => second.valueOf('#people input')).toBe('Spaced')
    await typeIn(second, '#people input', 'Renamed\n')
    await eventually(() => first.valueOf('#people input')).toBe('Renamed')
  })

  test('asks before a page with unsaved edits is left', async () => {
    const { page } = await start()
    const mayLeave = () =>
      page.evaluate(() => window.dispatchEvent(new Event('beforeunload', { cancelable: true })))
    expect(await mayLeave()).toBe(true)
    await page.type('#details', '!')
    expect(await mayLeave()).toBe(false)
  })

  test('discarding edits keeps a comment that was added meanwhile', async () => {
    const { page, texts, onServer } = await start()
    await fill(page, '#title', 'Export a board as CSV\n')
    await eventually(() => texts('[data-error-for=title]')).toEqual([
      'Another issue has this title',
    ])
    await fill(page, '#commenter input', 'Keep me\n')
    await page.click('[type=reset]')
    await eventually(() => onServer(1)).toMatchObject({
      title: 'Search ignores accents',
      comments: [{}, {}, { text: 'Keep me' }],
    })
  })

  test('a slow create leaves the typing in another issue where it is', async () => {
    const { page, texts, valueOf, hold } = await start()
    const release = hold('POST /api/issues')
    await page.click('#new')
    await page.keyboard.type('Slow\n')
    await page.click('#issues button')
    await fill(page, '#details', 'Before ')
    release()
    await eventually(() => texts('#issues li:last-child small')).toContain('open#5')
    await page.keyboard.type('and after')
    expect([...(await texts('#editor-heading')), await valueOf('#details')]).toEqual([
      'Issue #1',
      'Before and after',
    ])
  })

  test('keeps the status in sight on a phone', async () => {
    const { page } = await start()
    await page.setViewport({ width: 360, height: 640 })
    await page.type('#commenter input', 'Far down')
    expect(await page.evaluate(() => window.scrollY)).toBeGreaterThan(400)
    expect(await isInSight(page, '#status')).toBe(true)
  })

  test('shows the issue that is tapped on a phone', async () => {
    const { page } = await start()
    await page.setViewport({ width: 360, height: 640 })
    await page.click('#issues li:nth-child(2) button')
    await eventually(() => isInSight(page, '#title')).toBe(true)
  })

  test.each(['two', '1/2'])('refuses %s for the points', async (text) => {
    const { page, texts, onServer } = await start()
    await fill(page, '#points', `${text}\n`)
    await eventually(() => texts('[data-error-for=points]')).toEqual([
      expect.stringContaining('Points must'),
    ])
    expect((await onServer(1)).points).toBe(3)
  })

  test('takes their labels, where there is no room for both', async () => {
    const first = await start()
    const second = await first.openAnother()
    await second.page.click('[value=docs]')
    await first.page.bringToFront()
    await first.page.click('[value=feature]')
    await first.page.click('.primary')
    await eventually(() => second.texts('#conflicts b, #conflicts q')).toEqual([
      'labels',
      'bug, docs',
      'bug, feature',
    ])
    await second.page.bringToFront()
    await second.page.click('#conflicts [value=theirs]')
    await eventually(() => second.texts('#status')).toEqual(['All changes saved'])
    expect(
      await second.page.$$eval('[name=labels]:checked', (boxes) => boxes.map(({ value }) => value)),
    ).toEqual(['bug', 'feature'])
  })

  test('a double click removes one comment', async () => {
    const { page, texts, onServer } = await start()
    await page.click('#comments button', { count: 2 })
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect((await onServer(1)).comments).toMatchObject([
      { text: 'Normalising both sides fixes it.' },
    ])
  })

  test('stores a removal and an undo that are made while a save is out', async () => {
    const { page, texts, onServer, hold } = await start()
    let release = hold('PUT /api/issues/1')
    await fill(page, '#commenter input', 'Third\n')
    await eventually(() => texts('#comments output')).toHaveLength(3)
    await page.click('#comments li:last-child button')
    release()
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect((await onServer(1)).comments).toHaveLength(2)

    release = hold('PUT /api/issues/1')
    await fill(page, '#title', 'Regretted\n')
    await eventually(() => texts('#status')).toEqual(['Saving…'])
    await page.click('#undo')
    release()
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect((await onServer(1)).title).toBe('Search ignores accents')
  })

  test('a discard while a save is out leaves the page and the server agreed', async () => {
    const { page, texts, valueOf, onServer, hold } = await start()
    const release = hold('PUT /api/issues/1')
    await fill(page, '#title', 'Regretted\n')
    await eventually(() => texts('#status')).toEqual(['Saving…'])
    await page.click('[type=reset]')
    release()
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect([(await onServer(1)).title, await valueOf('#title')]).toEqual(
      Array(2).fill('Search ignores accents'),
    )
  })

  test('a rename that fails shows the old name, and can be tried again', async () => {
    const { page, texts, nameOnServer, cut } = await start()
    await fill(page, '#people input', 'Docs writer\n')
    await eventually(() => texts('#reason')).toEqual(['Another person has this name'])
    expect((await texts('.assignee'))[0]).toBe('On-call engineer')

    const mend = cut('PUT /api/people/1')
    await fill(page, '#people input', 'Offline\n')
    await eventually(() => texts('#reason')).not.toEqual(['Another person has this name'])
    await eventually(() => texts('#status')).toEqual(['Not saved: people'])
    expect((await texts('.assignee'))[0]).toBe('On-call engineer')
    mend()
    await page.click('#retry')
    await eventually(nameOnServer).toBe('Offline')
  })

  test("undo after Keep mine gives the other person's value", async () => {
    const first = await start()
    const second = await first.openAnother()
    first.hold('PUSH /api/events')
    await typeIn(first, '#title', 'First\n')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'First' })
    await typeIn(second, '#title', 'Second\n')
    await eventually(() => second.texts('#conflicts q')).toEqual(['Second', 'First'])
    await second.page.click('#conflicts [value=mine]')
    await second.page.keyboard.press('Enter')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'Second' })
    await second.page.click('#undo')
    await eventually(() => first.onServer(1)).toMatchObject({ title: 'First' })
  })

  test('Ctrl+Z undoes a rename, once', async () => {
    const { page, texts, valueOf, onServer, nameOnServer } = await start()
    await fill(page, '#title', 'Stays\n')
    await fill(page, '#people input', 'Renamed\n')
    await eventually(nameOnServer).toBe('Renamed')
    await page.keyboard.down('Control')
    await page.keyboard.press('z')
    await page.keyboard.up('Control')
    await eventually(nameOnServer).toBe('On-call engineer')
    await eventually(() => texts('#status')).toEqual(['All changes saved'])
    expect([await valueOf('#people input'), (await onServer(1)).title]).toEqual([
      'On-call engineer',
      'Stays',
    ])
  })

  test('two tabs that rename one person get a conflict', async () => {
    const first = await start()
    const second = await first.openAnother()
    first.hold('PUSH /api/events')
    await typeIn(first, '#people input', 'First\n')
    await eventually(first.nameOnServer).toBe('First')
    await typeIn(second, '#people input', 'Second\n')
    await eventually(() => second.texts('#conflicts b, #conflicts q')).toEqual([
      'Name',
      'Second',
      'First',
    ])
  })

  test('a save that hangs times out, with its reason in sight on a phone, and can be tried again', async () => {
    const { page, onServer, hold } = await start()
    await page.setViewport({ width: 360, height: 640 })
    const release = hold('PUT /api/issues/1')
    await fill(page, '#details', 'Far down')
    await page.click('.primary')
    await page.waitForSelector('#retry', { visible: true })
    expect(await isInSight(page, '#retry')).toBe(true)
    release()
    await page.click('#retry')
    await eventually(() => onServer(1)).toMatchObject({ details: 'Far down' })
  })

  test('a first load that fails can be tried again', async () => {
    const { page, texts, cut } = await start()
    const mend = cut('GET /api/issues')
    await page.evaluate(() => window.addEventListener('pagehide', () => sessionStorage.clear()))
    await page.reload()
    await page.waitForSelector('#retry', { visible: true })
    expect(await texts('#issues li')).toEqual([])
    mend()
    await page.click('#retry')
    await eventually(() => texts('#editor-heading')).toEqual(['Issue #1'])
  })

  test('a reload keeps the open issue and the unsaved edits, and finds their conflicts', async () => {
    const first = await start()
    const second = await first.openAnother()
    first.hold('PUSH /api/events')
    for (const [tab, title] of [
      [first, 'Saved\n'],
      [second, 'Half typed'],
    ]) {
      await tab.page.bringToFront()
      await tab.page.click('#issues li:nth-child(2) button')
      await fill(tab.page, '#title', title)
    }
    await fill(second.page, '#points', 'tw')
    await second.page.evaluate(() => (window.onbeforeunload = null))
    await second.page.reload()
    await eventually(() => second.texts('#editor-heading, #conflicts q')).toEqual([
      'Half typed',
      'Saved',
      'Issue #2',
    ])
    expect(await second.valueOf('#points')).toBe('tw')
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
        (await texts('#issues strong, #comments output, #patches code')).filter((text) =>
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
