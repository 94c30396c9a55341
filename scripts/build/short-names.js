import { readFileSync } from 'node:fs'

/**
 * The properties that the minified files shorten. No user, browser or stored format may see one:
 * test/package/short-names.test.js checks what the compiler can tell of that.
 */
export const internalProperties = readFileSync(
  new URL('internal-properties.txt', import.meta.url),
  'utf8',
)
  .split(/\s+/)
  .filter(Boolean)

const LETTERS = [...'etnrsioaculdfhpmgyvbwjkqxzABCDEFGHIJKLMNOPQRSTUVWXYZ']
const shortNames = ['', ...LETTERS].flatMap((first) => LETTERS.map((last) => `_${first}${last}`))

/** Terser's options for them. The names are fixed here, so that modules minified apart agree. */
export const shortening = () => ({
  mangle: {
    properties: { regex: RegExp(`^(?:${internalProperties.join('|')})$`), builtins: true },
  },
  nameCache: {
    props: {
      props: Object.fromEntries(internalProperties.map((name, n) => [`$${name}`, shortNames[n]])),
    },
  },
})
