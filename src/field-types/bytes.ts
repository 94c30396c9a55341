import type { Brings, Type } from '../inference/values.js'
import { refuseType } from '../schema/value-type.js'
import { deriveType } from './define-type.js'

export function isBase64(text: string): boolean {
  return text.length % 4 === 0 && /^[a-z\d+/]*={0,2}$/i.test(text)
}

/** A `Uint8Array`, copied in, and base64 in JSON. Its bounds count bytes. */
export const Bytes: Type<Uint8Array, Uint8Array | string> &
  Brings<{ json: { write: () => string } }> = /* @__PURE__ */ deriveType(
  'Bytes',
  { type: Uint8Array, json: { write: toBase64 } },
  {
    format: 'Bytes',
    admit(value, admission, field) {
      if (value instanceof Uint8Array) return new Uint8Array(value)
      const isText = typeof value === 'string' && admission.route.revives && isBase64(value)
      return isText ? fromBase64(value) : refuseType(field, value, admission)
    },
  },
)

function toBase64(bytes: unknown): string {
  const all = bytes as Uint8Array // Only `Bytes` fields are written with this.
  let binary = ''
  // In pieces, since each byte is an argument.
  for (let start = 0; start < all.length; start += 8192)
    binary += String.fromCharCode(...all.subarray(start, start + 8192))
  return btoa(binary)
}

function fromBase64(text: string): Uint8Array {
  const binary = atob(text)
  return new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index))
}
