/** A script tag and `require` give one value: the class, with every other export as a property. */
export function attachExports<Api extends { SmartModel: object }>(
  api: Api,
): Api['SmartModel'] & Api {
  return Object.assign(api.SmartModel, api)
}
