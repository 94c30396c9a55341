// Times `tsc` on the same schemas in SmartModel and in zod, and prints the seconds as JSON.
import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'

const [MODELS, FIELDS, DEPTH] = [200, 20, 5]

const dialects = {
  'smart-model': {
    header: `import SmartModel from 'smart-model-runtime'`,
    fields: [
      '{ type: String, required: true }',
      '{ type: Number, default: 0 }',
      'Boolean',
      '[String]',
    ],
    child: (name) => `{ type: ${name}, required: true }`,
    define: (name, fields) => `SmartModel.create('${name}', { ${fields} })`,
    make: (name, data) => `new ${name}(${data})`,
  },
  zod: {
    header: `import { z } from 'zod'`,
    fields: [
      'z.string()',
      'z.number().nullable().default(0)',
      'z.boolean().nullish()',
      'z.array(z.string()).nullish()',
    ],
    child: (name) => name,
    define: (_, fields) => `z.object({ ${fields} })`,
    make: (name, data) => `${name}.parse(${data} satisfies z.input<typeof ${name}>)`,
  },
}

/** Each model holds the one before it, in chains of five. Each is made from typed input, and read. */
function program({ header, fields, child, define, make }) {
  const lines = [header]
  let data
  for (let model = 0; model < MODELS; model++) {
    const level = model % DEPTH
    const names = Array.from(
      { length: FIELDS - Math.sign(level) },
      (_, index) => `m${model}f${index}`,
    )
    const entries = names.map((name, index) => `${name}: ${fields[index % fields.length]}`)
    const values = names
      .filter((_, index) => index % fields.length === 0)
      .map((name) => `${name}: 'a'`)
    if (level > 0) entries.push(`child: ${child(`M${model - 1}`)}`)
    data = `{ ${[...values, ...(level > 0 ? [`child: ${data}`] : [])]} }`
    lines.push(`const M${model} = ${define(`M${model}`, entries)}`)
    lines.push(
      `export const text${model}: string = ${make(`M${model}`, data)}${'.child'.repeat(level)}.m${model - level}f0`,
    )
  }
  return lines.join('\n')
}

// Inside the package, so that it can import itself by name.
const folder = 'bench/.generated'
const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext']
const seconds = {}
mkdirSync(folder, { recursive: true })
for (const [name, dialect] of Object.entries(dialects)) {
  writeFileSync(`${folder}/${name}.ts`, program(dialect))
  const runs = [1, 2, 3].map(() => {
    const start = performance.now()
    execFileSync(process.execPath, [
      'node_modules/typescript/bin/tsc',
      ...flags,
      `${folder}/${name}.ts`,
    ])
    return (performance.now() - start) / 1000
  })
  seconds[name] = Math.min(...runs)
}
rmSync(folder, { recursive: true })
console.log(JSON.stringify(seconds))
