import { PGlite } from '@electric-sql/pglite'
import postgres from 'db-migrate-pg'
import { toColumns } from 'smart-model-runtime'
import { afterAll, beforeAll } from 'vitest'

/** PGlite for a suite, with tables made by db-migrate's own PostgreSQL driver. */
export function useDatabase() {
  const db = new PGlite()
  const connection = {
    connect: (done) => done(),
    query: (sql, done) => db.query(sql).then((result) => done(null, result), done),
  }
  const type = { STRING: 'string', DATE_TIME: 'datetime', BLOB: 'blob', BIGINT: 'bigint' }
  const log = { sql() {}, verbose() {}, warn() {} }
  const internals = {
    mod: { log, type: { ...type, TEXT: 'text', INTEGER: 'int' } },
    interfaces: { SeederInterface: {}, MigratorInterface: {} },
  }

  beforeAll(() => db.waitReady, 60_000)
  afterAll(() => db.close())
  async function createTable(name, Model) {
    const driver = await new Promise((resolve) =>
      postgres.connect({ db: connection }, internals, (_, connected) => resolve(connected)),
    )
    await db.query(`drop table if exists "${name}"`)
    await driver.createTable(name, toColumns(Model))
  }
  return { db, createTable }
}
