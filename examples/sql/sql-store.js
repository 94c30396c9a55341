/** A store on PostgreSQL. `db.query(sql, values)` is what PGlite and node-postgres both have. */
export function sqlStore(db, table) {
  // Values travel as parameters. Names cannot, so they are quoted.
  const quote = (name) => `"${name.replaceAll('"', '""')}"`
  const equal = (names) => names.map((name, index) => `${quote(name)} = $${index + 1}`)
  const rows = async (sql, values) => (await db.query(sql, values)).rows
  const from = quote(table)

  return {
    format: 'row',

    list(query, { keyName }) {
      const values = []
      const test = (name, value) =>
        `${quote(name)} ${value === null ? 'is null' : `= $${values.push(value)}`}`
      const anyOf = ([name, wanted]) =>
        ['false', ...[wanted].flat().map((value) => test(name, value))].join(' or ')
      const tests = Object.entries(query)
        .filter(([, wanted]) => wanted !== undefined)
        .map(anyOf)
      return rows(
        `select * from ${from} where (${['true', ...tests].join(') and (')}) order by ${quote(keyName)}`,
        values,
      )
    },

    async load(key, { keyName }) {
      return (await rows(`select * from ${from} where ${quote(keyName)} = $1`, [key]))[0]
    },

    async create(row) {
      const names = Object.keys(row)
      const slots = names.map((_, index) => `$${index + 1}`)
      const data = names.length > 0 ? `(${names.map(quote)}) values (${slots})` : 'default values'
      return (await rows(`insert into ${from} ${data} returning *`, Object.values(row)))[0]
    },

    async update(key, row, { keyName }) {
      const values = [...Object.values(row), key]
      const where = `${quote(keyName)} = $${values.length}`
      const [updated] = await rows(
        `update ${from} set ${equal(Object.keys(row))} where ${where} returning *`,
        values,
      )
      if (!updated) throw new Error(`The row has been removed from ${table}`)
      return updated
    },

    remove: (key, { keyName }) => rows(`delete from ${from} where ${quote(keyName)} = $1`, [key]),
  }
}
