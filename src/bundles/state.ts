export * from '../state/index.js'
export * from '../history/index.js'
export * from '../reactivity/index.js'
export * from '../debug/index.js'
