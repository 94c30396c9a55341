import { SmartModelError } from '../errors/error.js'
import type { Callback } from './values.js'

/* The stack of one of our errors opens at the user's call, and not deep inside the library. */

/** Errors that have come out through the user's code, and so already lead to the call at fault. */
const kept = new WeakSet<SmartModelError>()

/** Makes the error's stack open at whoever called `entry`, and returns the error. */
export function placeStack(error: unknown, entry: unknown): unknown {
  const engine = Error as { captureStackTrace?(error: Error, entry: unknown): void } // Not all have it.
  if (error instanceof SmartModelError && !kept.has(error)) engine.captureStackTrace?.(error, entry)
  return error
}

/** Leaves the error's stack as it is from now on, and returns the error. */
export function keepStack(error: unknown): unknown {
  if (error instanceof SmartModelError) kept.add(error)
  return error
}

export function runUserCode<T>(work: () => T): T {
  try {
    return work()
  } catch (error) {
    throw keepStack(error)
  }
}

/** `work` as a function for users to call. */
export function entryPoint<Work extends Callback>(work: Work): Work {
  function entry(this: unknown, ...args: never[]): unknown {
    try {
      return work.apply(this, args)
    } catch (error) {
      throw placeStack(error, entry)
    }
  }
  return entry as Work // It takes and gives what `work` does.
}

export function makeEntryPoints<T extends object>(owner: T, methods: readonly (keyof T)[]): void {
  for (const name of methods) Reflect.set(owner, name, entryPoint(owner[name] as Callback)) // A method.
}
