export type { Conflict } from '../merge/merge.js'
export type { Page } from './options.js'
export { repository, type Repository, type RepositoryOptions } from './repository.js'
