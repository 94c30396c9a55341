export { applyPatch } from './apply-patch.js'
export { onPatch, type Patch } from './on-patch.js'
export { restore } from './restore.js'
export { snapshot, type Snapshot } from './snapshot.js'
