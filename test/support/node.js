import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

/** Runs a program to its end and gives what it printed. A failure rejects, with its output. */
export async function run(command, args, options) {
  try {
    return (await promisify(execFile)(command, args, options)).stdout
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error })
  }
}

export const runNode = (args, options) => run(process.execPath, args, options)

/** What `editPost` of the basic example logs. */
export const BASIC_EXAMPLE_LOG = [
  'Hydrated "Hello" by Ada',
  'Heard: comments',
  'Heard: editedAt',
  'Refused: [Post] comments[0].text has an invalid type: expected String, got number',
  'Comments: [{"text":"Hello"}]',
]
