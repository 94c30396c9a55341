import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import puppeteer from 'puppeteer-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'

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

export function launch(name, env) {
  const { commands, options } = browsers[name]
  const setting = `${name.toUpperCase()}_PATH`
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    commands.map((command) => join(folder, command)),
  )
  const executablePath = process.env[setting] ?? onPath.find((path) => existsSync(path))
  if (!executablePath) throw new Error(`Install ${name}, or set ${setting}`)
  return puppeteer.launch({ ...options, executablePath, env: { ...process.env, ...env } })
}

/** Keeps a browser open for a suite. Gives a function that opens a page for one test. */
export function useBrowser(name, env) {
  let browser
  beforeAll(async () => {
    browser = await launch(name, env)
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
