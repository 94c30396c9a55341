import { readFileSync } from 'node:fs'
import { join } from 'node:path'

export const dataPath = (path) => join(process.env.CONFORMANCE_DATA, path)
export const readData = (path) => JSON.parse(readFileSync(dataPath(path), 'utf8'))
