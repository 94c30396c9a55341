import type { Owner } from '../tree/contracts.js'
import { shown } from '../tree/reference.js'
import { aside } from '../tree/tracking.js'
import { runUserCode } from '../utils/stacks.js'

const HOOK_NAMES = [
  '$onBeforeSet',
  '$onSet',
  '$onBeforeUpdate',
  '$onUpdate',
  '$onBeforeGet',
  '$onGet',
  '$onBeforeDelete',
  '$onDelete',
  '$onError',
] as const

export type HookName = (typeof HOOK_NAMES)[number]
export type Hook = (this: unknown, ...args: unknown[]) => unknown
export type Hooks = Readonly<Partial<Record<HookName, Hook>>>

/** The models whose hooks, computeds or rules are running, innermost last. */
const hooksOff: Owner[] = []

export function isMisspeltHook(name: string): boolean {
  return /^\$on[A-Z]/.test(name) && !HOOK_NAMES.some((hook) => hook === name)
}

export function findHooks(prototype: object): Hooks {
  return Object.fromEntries(HOOK_NAMES.map((name) => [name, Reflect.get(prototype, name)]))
}

/** Runs `work` while the model shows stored values and fires no hooks. */
export function withHooksOff<T>(node: Owner, work: () => T): T {
  hooksOff.push(node)
  try {
    return work()
  } finally {
    hooksOff.pop()
  }
}

export function modelsWithHooksOff(): readonly Owner[] {
  return hooksOff
}

export function hasHooksOff(node: Owner): boolean {
  return hooksOff.includes(node)
}

export function fire(node: Owner, hook: Hook | undefined, ...args: unknown[]): unknown {
  if (!hook || hasHooksOff(node)) return undefined
  return withHooksOff(node, () => runUserCode(() => hook.apply(node.proxy, args.map(shown))))
}

/** For the hooks of a write. An effect that writes does not depend on what they read. */
export function fireWriteHook(node: Owner, hook: Hook | undefined, ...args: unknown[]): unknown {
  return hook && aside(() => fire(node, hook, ...args))
}

/** A hook's answer replaces the value, unless it is `undefined`. `null` is an answer. */
export function resultOr(answer: unknown, value: unknown): unknown {
  return answer === undefined ? value : answer
}
