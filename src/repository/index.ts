export type { Conflict } from '../merge/merge.js'
export type { Dump, Page, SaveStatus } from './options.js'
export { repository, type Repository, type RepositoryOptions } from './repository.js'
