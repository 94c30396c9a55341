/** One way in which values reach a model, as the steps that it runs. */
export interface Route {
  /** Keys are JSON names, and `json.read` converters apply. */
  readonly isJSON: boolean
  /** A model has held the values before, so they meet no hook or transform again. */
  readonly isStored: boolean
  readonly coerces: 'never' | 'if asked' | 'always'
  /** Which places get their default: none, the fields that JSON omits, fields, or items too. */
  readonly defaults: 'none' | 'hidden' | 'fields' | 'all'
  /** Text may stand for a Date, a BigInt and the like. */
  readonly revives: boolean
  /** A `fallback` may replace a refused value. */
  readonly repairs: boolean
  readonly guardsReadonly: boolean
  /** Existing models are copied, not held. */
  readonly copiesModels: boolean
  /** The values come from outside, and so count against the caps on input. */
  readonly isCapped: boolean
  /** It stores an ordinary value as the quick check does. That follows from its other steps. */
  readonly takesOrdinary: boolean
  /** For stored data: the same route with no coercion or fallback, which a union tries first. */
  readonly asWritten: Route | undefined
}

function like(base: Omit<Route, 'takesOrdinary'>, changes?: Partial<Route>): Route {
  const { revives, coerces } = { ...base, ...changes }
  // Unlike a spread, this gives all routes one shape, which is faster to read from.
  return Object.assign({}, base, changes, { takesOrdinary: revives && coerces !== 'always' })
}

/** What the program writes: constructors, assignments, `$put` and `$patch`. */
export const APP = like({
  isJSON: false,
  isStored: false,
  coerces: 'if asked',
  defaults: 'all',
  revives: true,
  repairs: true,
  guardsReadonly: true,
  copiesModels: false,
  isCapped: true,
  asWritten: undefined,
})

/** Payloads: `$hydrate`, `$parse` and `{ json: true }`. */
export const PAYLOAD = like(APP, { isJSON: true })

/** What a person typed into a draft. */
export const FORM = /* @__PURE__ */ like(APP, { coerces: 'always' })

/** What a set is asked about: read as `add` reads it, but nothing may stand in for it. */
export const LOOKUP = /* @__PURE__ */ like(APP, { defaults: 'none', repairs: false })

/** The result of a function that is a default or a fallback. */
export const FACTORY = like(APP, { isCapped: false })

/** A default or fallback that stands in the schema, and so is shared by every instance. */
export const CONSTANT = like(FACTORY, { copiesModels: true })

/** Values that a model once held: snapshots, undo and the results of merges. */
export const STORED = like(APP, {
  isStored: true,
  coerces: 'never',
  defaults: 'none',
  repairs: false,
  guardsReadonly: false,
})

/** The values of a model that is being copied. */
export const COPY = like(STORED, { copiesModels: true })

/** The values in a JSON Patch. */
export const PATCH = /* @__PURE__ */ like(STORED, {
  isJSON: true,
  defaults: 'hidden',
  guardsReadonly: true,
})

/** The plain cells of a database row. A field that is newer than the row gets its default. */
export const ROW = /* @__PURE__ */ like(STORED, {
  defaults: 'fields',
  coerces: 'if asked',
  repairs: true,
  asWritten: /* @__PURE__ */ like(STORED, { defaults: 'fields' }),
})

/** A store's record, or JSON in a row. */
export const RECORD = /* @__PURE__ */ like(ROW, {
  isJSON: true,
  asWritten: /* @__PURE__ */ like(STORED, { defaults: 'fields', isJSON: true }),
})

/** What `is` and `guard` judge, which the caller goes on to use as it is. */
export const EXACT = /* @__PURE__ */ like(STORED, { defaults: 'fields', revives: false })

/** The route for a model that was given in place of JSON, and so has its field names. */
export function byFieldNames(route: Route): Route {
  if (!route.isJSON) return route
  return route.isStored ? STORED : APP
}
