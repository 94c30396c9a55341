import { existsSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import puppeteer from 'puppeteer-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { serve } from './server.js'

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-component-update']

const browsers = {
  chromium: {
    commands: ['chromium', 'chromium-browser', 'google-chrome'],
    // Chromium does not start as root with its sandbox on.
    options: {
      browser: 'chrome',
      args: process.getuid?.() === 0 ? [...QUIET, '--no-sandbox'] : QUIET,
    },
  },
  firefox: { commands: ['firefox-esr', 'firefox'], options: { browser: 'firefox' } },
}

export const BROWSERS = Object.keys(browsers)

export function launch(name, env, more) {
  const { commands, options } = browsers[name]
  const setting = `${name.toUpperCase()}_PATH`
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    commands.map((command) => join(folder, command)),
  )
  const executablePath = process.env[setting] ?? onPath.find((path) => existsSync(path))
  if (!executablePath) throw new Error(`Install ${name}, or set ${setting}`)
  return puppeteer.launch({ ...options, ...more, executablePath, env: { ...process.env, ...env } })
}

/** Keeps a browser open for a suite. Gives a function that opens a page for one test. */
export function useBrowser(name, env, more) {
  let browser
  beforeAll(async () => {
    browser = await launch(name, env, more)
  })
  afterAll(() => browser?.close())

  return async (url) => {
    const page = await browser.newPage()
    const errors = []
    page.on('pageerror', (error) => errors.push(error.message))
    onTestFinished(async () => {
      await page.close()
      expect(errors).toEqual([])
    })
    await page.goto(url)
    return page
  }
}

export const eventually = (read) => expect.poll(read, { timeout: 10_000 })

/** Replaces a control's text by real key presses. */
export async function fill(page, selector, text) {
  await page.focus(selector)
  await page.$eval(selector, (control) => control.select())
  await page.keyboard.press('Backspace')
  await page.keyboard.type(text)
}

/** Serves a page that has loaded the full script-tag build. */
export function servePage(body) {
  return serve(({ url }, response) => {
    if (url === '/library.js')
      return response
        .setHeader('content-type', 'text/javascript')
        .end(readFileSync('build/smart-model.full.min.js'))
    response.setHeader('content-type', 'text/html; charset=utf-8')
    response.end(
      `<!doctype html><html lang="en"><title>Test</title><script src="/library.js"></script>${body}`,
    )
  })
}
