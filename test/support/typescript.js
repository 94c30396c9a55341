import { createRequire } from 'node:module'
import { resolve } from 'node:path'

const FOLDERS = { 5.5: 'test/typescript55', 5.9: 'test/typescript59', '6.0': '.' }

/** The oldest TypeScript that we support, the last 5, and the one that we build with. */
export const versions = Object.keys(FOLDERS)

export const loadTypeScript = (version) =>
  createRequire(resolve(FOLDERS[version], 'package.json'))('typescript')
