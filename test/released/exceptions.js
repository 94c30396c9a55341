/**
 * Each released commit, and those of its tests that today's package fails, with the reason why the
 * old result was wrong. A behaviour test is named "file > name", and a type error "file:line".
 */
export const releases = {
  '7b1dc22': {},
  '38d2746': {},
}
