import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { COMPILERS, typeErrorsIn } from '../contract/compile.js'
import { awkward, tangled } from '../contract/schemas.js'
import { run, runNode } from '../support/node.js'
import { useInstalledPackage } from '../support/pack.js'

const folder = useInstalledPackage()
const SHOP = resolve('test/contract/shop.yaml')
const generate = (...args) =>
  run('npx', ['--no', 'smart-model-runtime', 'generate', ...args], { cwd: folder })

test('npx writes a module that runs, and fails a check once that is out of date', async () => {
  await generate(SHOP, '--out', 'models.js')
  const program = `import { Order } from './models.js'
    console.log(Order.$parse({ status: 'open', lines: [{ unit_price: 0.001 }] }).issues[0].code)`
  writeFileSync(join(folder, 'main.js'), program)
  expect(await runNode(['main.js'], { cwd: folder })).toBe('rule:multipleOf\n')
  await expect(generate(SHOP, '--out', 'models.js', '--check', '--defaults')).rejects.toMatchObject(
    { cause: { code: 1 } },
  )
})

const USE = `
import { Int } from 'smart-model-runtime'
import { fromOpenAPI } from 'smart-model-runtime/contract'
import { Category, Order, Sale, type Payment, type Status } from './shop.js'

const order = new Order({ status: 'open', lines: [{ unitPrice: 1 }] })
export const status: Status = order.status
export const price: number = order.toJSON().lines[0].unit_price
export const digits = (payment: Payment): string[] =>
  payment.paidBy === 'card' ? [payment.last4] : payment.parts.flatMap(digits)
export const paid = order.payment && digits(order.payment)
// @ts-expect-error
order.status = 'lost'
// @ts-expect-error
order.coupon = null

const category = new Category({ name: 'Books', children: [{ name: 'Poetry' }] })
category.parent = new Sale({ name: 'Spring', percent: 10 })
// @ts-expect-error
category.byLanguage!.de.children[0].sale!.percent = 'ten'

const { Pet } = fromOpenAPI<'Pet'>({})
const Dog = Pet.$extend('Dog', { age: { type: Int, required: true } })
export const age: number = new Dog({ age: 1, name: 'Rex' }).age
// @ts-expect-error
export const name: string = new Pet().name
`

test.each(Object.keys(COMPILERS))(
  'its source is typed in strict TypeScript %s',
  async (version) => {
    const sources = {
      'use.ts': USE,
      'shop.ts': readFileSync('test/contract/shop.generated.txt', 'utf8'),
    }
    for (const [name, document] of Object.entries({ awkward, tangled })) {
      writeFileSync(join(folder, `${name}.json`), JSON.stringify(document))
      sources[`${name}.ts`] = await generate(`${name}.json`, '--defaults')
    }
    expect(typeErrorsIn(sources, version)).toEqual([])
  },
)
