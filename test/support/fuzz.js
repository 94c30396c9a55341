/** Quick and fixed by default. `npm run fuzz` multiplies the runs and draws a new seed. */
export function fuzzOptions(runs) {
  const { FUZZ_FACTOR = 1, FUZZ_SEED = 1 } = process.env
  return { numRuns: runs * Number(FUZZ_FACTOR), seed: Number(FUZZ_SEED) }
}
