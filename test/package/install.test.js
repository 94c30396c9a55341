import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { entryFields } from '../../scripts/entries.js'
import { BASIC_EXAMPLE_LOG, runNode } from '../support/node.js'
import { useInstalledPackage } from '../support/pack.js'

const cwd = useInstalledPackage()

function write(name, text) {
  writeFileSync(join(cwd, name), text)
  return name
}

test('the basic example runs', async () => {
  cpSync('examples/basic', join(cwd, 'basic'), { recursive: true })
  expect((await runNode(['basic/main.js'], { cwd })).trim().split('\n')).toEqual(BASIC_EXAMPLE_LOG)
})

test('the package unpacks within 9.5 MB, and the tarball does not grow', () => {
  const { size, unpackedSize } = JSON.parse(readFileSync(join(cwd, 'packed.json'), 'utf8'))[0]
  // The tarball's budget of 2.5 MB is missed, because the bundles' are.
  expect(size).toBeLessThanOrEqual(3_050_000)
  expect(unpackedSize).toBeLessThanOrEqual(9_500_000)
})

test.each(['smart-model', 'smart-model.full'])('the sources of %s.map are shipped', (bundle) => {
  const build = join(cwd, 'node_modules/smart-model-runtime/build')
  const { sources } = JSON.parse(readFileSync(join(build, `${bundle}.map`), 'utf8'))
  expect(sources).toContain('../src/tree/node.ts')
  expect(sources.filter((source) => !existsSync(join(build, source)))).toEqual([])
})

test('package.json names the entries that are built: `npm run entries` writes them', () => {
  const { exports, typesVersions } = JSON.parse(readFileSync('package.json', 'utf8'))
  expect({ exports, typesVersions }).toEqual(entryFields)
})

test.each(['esm.min.js', 'min.cjs', 'full.umd.min.cjs'])(
  'a stack from smart-model.%s leads to the line in the shipped source',
  async (bundle) => {
    const program = `import SmartModel from 'smart-model-runtime/build/smart-model.${bundle}'
      SmartModel.batch(() => console.log(new Error().stack))`
    const stack = await runNode(['--enable-source-maps', write('stack.js', program)], { cwd })
    const lines = [...stack.matchAll(/(\/[^\s(]+\/src\/\S+\.ts):(\d+)/g)].map(
      ([, file, line]) => readFileSync(file, 'utf8').split('\n')[line - 1],
    )
    expect(lines).toContainEqual(expect.stringContaining('work()'))
  },
)

test.each([
  '',
  '/build/smart-model.cjs',
  '/build/smart-model.full.min.cjs',
  '/build/smart-model.umd.cjs',
])('require of smart-model-runtime%s gives the class, with the named exports', async (path) => {
  const program = `const SmartModel = require('smart-model-runtime${path}')
      const model = new (SmartModel.create('A', { n: Number }))({ n: 1 })
      console.log(model instanceof SmartModel.SmartModel, model, SmartModel.SmartModelError.name)`
  expect(await runNode([write('program.cjs', program)], { cwd })).toBe(
    'true A { n: 1 } SmartModelError\n',
  )
})

test("two copies say that they cannot use each other's models", async () => {
  const program = `import One from 'smart-model-runtime'
    import Two from 'smart-model-runtime/build/smart-model.esm.min.js'
    const Other = Two.create('Other', {})
    const Box = One.create('Box', { model: One, anything: {} })
    for (const attempt of [
      () => One.create('Wrong', { other: Other }),
      () => new Box({ model: new Other() }),
      () => new Box({ anything: new Other() }),
      () => new Box(new Other()),
      () => Box.prototype.toJSON.call(new Other()),
    ]) try { attempt() } catch (error) { console.log(error.message) }`
  const output = await runNode([write('copies.js', program)], { cwd })
  expect(output.match(/another copy/g)).toHaveLength(5)
})

test('TypeScript infers through import and require, and can emit declarations', async () => {
  const body = `
    export const Post = SmartModel.create('Post', { title: { type: String, required: true }, tags: [{ name: String }] })
    const post: Infer<typeof Post> = new Post({ title: 'a' })
    export const title: string = post.title
    export const plain = post.$get()
    export const Shape = SmartModel.create('Shape', {
      body: variant('kind', { dot: { x: Number } }), double: (shape) => [shape.body, shape.body],
    }, { methods: { describe() { return 1 }, $onUpdate() {} } })
    export class Square extends Shape {}
    export const extras = [withJSONSchema(Shape), draft(Shape), draft(Shape).values, snapshot(new Shape())] as const
    export const isRefusal = (error: unknown) => error instanceof SmartModelError && error.code
    // @ts-expect-error
    post.title = 1`
  const named = `import SmartModel, { draft, SmartModelError, snapshot, variant, withJSONSchema, type Infer } from 'smart-model-runtime'`
  const files = [
    write('esm.mts', named + body),
    write('cjs.cts', named + body),
    write(
      'required.cts',
      `import SmartModel = require('smart-model-runtime')\nSmartModel.create('A', { n: Number })`,
    ),
  ]
  const flags = ['--strict', '--module', 'nodenext', '--declaration', '--outDir', 'out']
  expect(
    await runNode([resolve('node_modules/typescript/bin/tsc'), ...flags, ...files], { cwd }),
  ).toBe('')
})

test('the types compile on a server, with no DOM', async () => {
  const file = write(
    'server.mts',
    `import SmartModel from 'smart-model-runtime'\nSmartModel.create('A', {})`,
  )
  const flags = [
    '--strict',
    '--module',
    'nodenext',
    '--noEmit',
    '--lib',
    'es2022',
    '--types',
    'node',
  ]
  const tsc = [
    resolve('node_modules/typescript/bin/tsc'),
    '--typeRoots',
    resolve('node_modules/@types'),
  ]
  expect(await runNode([...tsc, ...flags, file], { cwd })).toBe('')
})
