export { PathMap as Notes, TrackedPath as Place } from './tracked-paths.js'
