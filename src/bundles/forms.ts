export * from '../drafts/index.js'
export * from '../dom/index.js'
