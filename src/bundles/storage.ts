export * from '../stores/index.js'
export * from '../repository/index.js'
