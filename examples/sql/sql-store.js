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
      const where = ['true', ...equal(Object.keys(query))].join(' and ')
      return rows(
        `select * from ${from} where ${where} order by ${quote(keyName)}`,
        Object.values(query),
      )
    },

    async load(key, { keyName }) {
      return (await rows(`select * from ${from} where ${quote(keyName)} = $1`, [key]))[0]
    },

    async create(row) {
      const names = Object.keys(row)
      const slots = names.map((_, index) => `$${index + 1}`)
      const sql = `insert into ${from} (${names.map(quote)}) values (${slots}) returning *`
      return (await rows(sql, Object.values(row)))[0]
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
