/** `npm run mutate -- FILES` plants small bugs in those files, and lists the ones that no test finds. */
export default {
  testRunner: 'vitest',
  vitest: { configFile: 'scripts/mutate.vitest.js', related: false },
  // The tests start again for each bug, and one bundle loads much faster than every source file.
  buildCommand:
    'esbuild src/index.ts src/frameworks/signals.ts --bundle --splitting --packages=external --format=esm --keep-names --entry-names=[name] --outdir=build/mutated',
  ignorePatterns: ['/build', '/coverage', '/test/oldest', '/test/react18'],
  ignoreStatic: true,
  disableTypeChecks: false,
  reporters: ['clear-text', 'progress'],
  clearTextReporter: { reportTests: false, logTests: false },
}
