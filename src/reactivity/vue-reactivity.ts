import { observers, readers, type TreeNode } from '../internal.js'
import { forEachChangedKey, forEachReadKey } from './cells.js'
import { warnOfOtherCopies } from './other-copies.js'

/** A reactive Map for a node. Reading a key of it tracks, and setting that key triggers. */
type Shadow = Map<string | symbol, number>

/** `reactive` or `shallowReactive`, from the copy of Vue's reactivity that is to follow the models. */
type Reactive = (shadow: Shadow) => Shadow

const connected = new Set<Reactive>()

/** Has Vue's reactivity follow every model, for good. Vue and Alpine each bring a copy of it. */
export function reportToVueReactivity(reactive: Reactive, { isSkipped = false } = {}): void {
  if (connected.has(reactive)) return
  connected.add(reactive)
  warnOfOtherCopies()

  const shadows = new WeakMap<TreeNode, Shadow>()
  let clock = 0
  let wasSkipAsked = false

  function track(node: TreeNode, key: string | symbol): void {
    let shadow = shadows.get(node)
    if (!shadow) shadows.set(node, (shadow = reactive(new Map())))
    shadow.get(key)
  }

  function trigger(node: TreeNode, key: string | symbol): void {
    shadows.get(node)?.set(key, ++clock)
  }

  readers.push((node, key) => {
    if (isSkipped && key === '__v_skip') return true
    /*
     * In Vue, answering `__v_skip` would keep `reactive` from wrapping a model, but also keep deep watchers
     * out of it. Only `reactive` asks for the type tag straight after that flag, and it leaves alone
     * a type that it does not know.
     */
    const isBeingWrapped = wasSkipAsked && key === Symbol.toStringTag
    wasSkipAsked = key === '__v_skip'
    if (isBeingWrapped) return 'SmartModel'
    if (typeof key === 'string' && key.startsWith('__v_'))
      return key === '__v_isReactive' || undefined
    forEachReadKey(node, key, track)
    return undefined
  })
  observers.push((entries, touches) => forEachChangedKey(entries, touches, trigger))
}
