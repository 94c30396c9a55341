import js from '@eslint/js'
import regexp from 'eslint-plugin-regexp'
import globals from 'globals'
import tseslint from 'typescript-eslint'

/** The folders of `src`, from the top down. Each may import only from the rows below it. */
const layers = [
  ['bundles'],
  ['frameworks', 'contract'],
  ['dom'],
  ['drafts', 'repository'],
  ['stores'],
  ['scope'],
  ['records', 'history'],
  ['merge'],
  ['state', 'reactivity', 'export'],
  ['validation'],
  ['field-types', 'debug'],
  ['model', 'inference'],
  ['schema'],
  ['tree'],
  ['utils'],
  ['errors'],
]
const CORE = ['model', 'schema', 'tree']

/** These reach the core through `src/internal.ts` alone. Field types are its plug-ins, and see all of it. */
const aboveTheCore = layers.flat().slice(1, layers.flat().indexOf('field-types'))

const readsTarget = 'Read a node through peek, peekAll or contentsOf.'
const targetRules = {
  'no-restricted-syntax': [
    'error',
    {
      selector: 'MemberExpression[property.name="target"]:not([object.name=/^(event|options)$/])',
      message: readsTarget,
    },
    {
      selector:
        'ObjectPattern:matches([typeAnnotation.typeAnnotation.typeName.name=/Node$/], VariableDeclarator[init.name!=/^(event|options)$/] > .id) > Property[key.name="target"]',
      message: readsTarget,
    },
  ],
}

const importRules = layers.slice(1).flatMap((row, index) =>
  row.map((folder) => {
    const isAbove = aboveTheCore.includes(folder)
    // The static types describe the model's class, and so name its options and results.
    const beside = row.filter((other) => other !== folder && folder !== 'inference')
    const banned = [...layers.slice(0, index + 1).flat(), ...beside, ...(isAbove ? CORE : [])]
    const pattern = {
      regex: `^(?:\\.\\./)+(?:(?:${banned.join('|')})/|(?:index|core${isAbove ? '' : '|internal'})\\.js)`,
      message: `${folder}/ may import only from the layers below it${isAbove ? ', and the core through internal.ts' : ''}.`,
    }
    return {
      files: [`src/${folder}/**/*.ts`],
      rules: {
        'no-restricted-imports': ['error', { patterns: [pattern] }],
        ...(isAbove && targetRules),
      },
    }
  }),
)

export default tseslint.config(
  { ignores: ['build', 'coverage', '.released', '.bundled'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ['**/*.jsx'], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  {
    files: ['examples/demo/public/*.js'],
    languageOptions: { globals: { SmartModel: 'readonly' } },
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
  ...importRules,
)
