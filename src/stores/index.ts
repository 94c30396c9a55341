export { memoryStore } from './memory-store.js'
export { restStore, type RestStoreOptions } from './rest/rest-store.js'
export type { Query, Store, StoreContext, StoreKey, StorePage, StoreRecord } from './store.js'
export { webStore } from './web-store.js'
