export { alpine } from './alpine.js'
export { autorun, track } from './track.js'
