import { budgets, bundledSize } from '../../scripts/size.js'

// What a React app with checked data, a store and a form imports from our peers.
const IMPORTS = {
  zod: `export { array, boolean, email, enum, int, iso, number, object, string } from 'zod'`,
  valtio: `export { proxy, subscribe, useSnapshot } from 'valtio'`,
  mobx: `export { observable, reaction, runInAction } from 'mobx'`,
  form: `export { useFieldArray, useForm } from 'react-hook-form'
    export { zodResolver } from '@hookform/resolvers/zod'`,
}

const sizeOf = (...names) => bundledSize(names.map((name) => IMPORTS[name]).join('\n'))

const row = (id, title, measure) => ({
  id: `size-${id}`,
  title,
  unit: 'B',
  entries: [{ column: 'Gzipped', measure }],
})

const ours = Object.entries(budgets).map(([id, { title, measure, most }]) => ({
  ...row(id, title, measure),
  aims: (figures) => [{ title: 'Bytes gzipped', value: figures.Gzipped, most }],
}))

export default {
  order: 60,
  title: 'Size',
  intro:
    'The first four rows are files that the package ships, with all that they import. The others hold only what a React app with checked data, a store and a form imports, without React itself. All are minified by terser and gzipped at level 9.',
  rows: [
    ...ours,
    row('replaced', 'What that replaces: zod, valtio and react-hook-form', () =>
      sizeOf('zod', 'valtio', 'form'),
    ),
    row('zod', 'zod alone (its standard API, not `zod/mini`)', () => sizeOf('zod')),
    row('form', 'react-hook-form alone, with its zod resolver', () => sizeOf('form')),
    row('valtio', 'valtio alone', () => sizeOf('valtio')),
    row('mobx', 'MobX alone, with no React binding', () => sizeOf('mobx')),
  ],
}
