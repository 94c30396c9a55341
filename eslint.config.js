import js from '@eslint/js'
import regexp from 'eslint-plugin-regexp'
import globals from 'globals'
import tseslint from 'typescript-eslint'

/** The folders of `src`, from the top down. Each may import only from the rows below it. */
const layers = [
  ['bundles'],
  ['frameworks'],
  ['forms', 'storage'],
  ['state', 'export'],
  ['validation', 'types'],
  ['model'],
  ['schema'],
  ['tree'],
  ['errors'],
]

const importRules = layers.slice(1).flatMap((row, index) =>
  row.map((folder) => {
    const above = layers.slice(0, index + 1).flat()
    const banned = [...above, ...row.filter((other) => other !== folder)].join('|')
    const pattern = (up) => ({
      regex: `^${up}(?:(?:${banned})/|(?:index|core)\\.js)`,
      message: `${folder}/ may import only from the layers below it.`,
    })
    const rule = (files, up) => ({
      files: [files],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern(up)] }] },
    })
    return [rule(`src/${folder}/*.ts`, '\\.\\./'), rule(`src/${folder}/*/*.ts`, '\\.\\./\\.\\./')]
  }),
)

export default tseslint.config(
  { ignores: ['build', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['**/*.jsx'], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  {
    files: ['examples/demo/public/*.js'],
    languageOptions: { sourceType: 'script', globals: { SmartModel: 'readonly' } },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    plugins: { regexp },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      'regexp/no-super-linear-backtracking': 'error',
      'regexp/no-super-linear-move': 'error',
    },
  },
  ...importRules.flat(),
)
