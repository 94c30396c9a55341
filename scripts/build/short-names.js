import { readFileSync } from 'node:fs'
import { transform } from 'esbuild'

/**
 * The properties that the build shortens. No user, browser or stored format may see one:
 * test/package/short-names.test.js checks what the compiler can tell of that.
 */
export const internalProperties = readFileSync(
  new URL('internal-properties.txt', import.meta.url),
  'utf8',
)
  .split(/\s+/)
  .filter(Boolean)

const LOWER = [...'etnrsioaculdfhpmgyvbwjkqxz']
const UPPER = LOWER.map((letter) => letter.toUpperCase())
// The source has names such as `at` and `id`, but none of one letter, or of two that start in upper case.
const shortNames = ['', ...UPPER].flatMap((first) =>
  [...LOWER, ...UPPER].map((last) => first + last),
)

const options = {
  mangleProps: RegExp(`^(?:${internalProperties.join('|')})$`),
  mangleCache: Object.fromEntries(internalProperties.map((name, n) => [name, shortNames[n]])),
  minifySyntax: true,
  charset: 'utf8',
  sourcemap: true,
}
const results = new Map()

/** A rollup plugin that shortens them in every format, since an app's own minifier cannot. */
export const shortenProperties = () => ({
  name: 'shorten-properties',
  transform(code) {
    if (!results.has(code)) results.set(code, transform(code, options))
    return results.get(code).then(({ code, map }) => ({ code, map }))
  },
})
