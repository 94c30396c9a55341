import type { Definition } from './model/definition.js'
import type { FirstEvent, StoredState } from './records/stored-state.js'
import type { ScopeMembership } from './scope/membership.js'

/* The registry of what the tree holds for the layers above it. It has no run-time form. */
declare module './tree/contracts.js' {
  interface FeatureTypes {
    definition: Definition
    membership: ScopeMembership
    storedState: StoredState | FirstEvent
  }
}
