// Compares a database with the Prisma schema. It uses the WebAssembly build of Prisma's schema engine, because
// `prisma migrate diff` would download a native one from outside npm.
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { root } from './run.js';

const { CHAR, TEXT } = pg.types.builtins;
const [CHAR_ARRAY, NAME_ARRAY, TEXT_ARRAY] = [1002, 1003, 1009];
/** Prisma's adapter cannot decode these types of the system catalogue, whose values read the same as text. */
const READ_AS = { [CHAR]: TEXT, [CHAR_ARRAY]: TEXT_ARRAY, [NAME_ARRAY]: TEXT_ARRAY };

function loadEngine() {
  const bytes = readFileSync(new URL('schema_engine_bg.wasm', import.meta.resolve('@prisma/schema-engine-wasm')));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { './schema_engine_bg.js': bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  return bindings.SchemaEngine;
}

function catalogueReader(connectionString) {
  const pool = new pg.Pool({ connectionString });
  const query = pool.query.bind(pool);
  pool.query = async (...args) => {
    const result = await query(...args);
    for (const field of result.fields ?? []) field.dataTypeID = READ_AS[field.dataTypeID] ?? field.dataTypeID;
    return result;
  };
  return pool;
}

function readSchema() {
  const folder = join(root, 'prisma');
  return readdirSync(folder, { recursive: true })
    .filter((path) => path.endsWith('.prisma'))
    .map((path) => ({ path, content: readFileSync(join(folder, path), 'utf8') }));
}

/** The SQL that would bring a database in line with the Prisma schema, or null if it already is. */
export async function diffAgainstSchema(databaseUrl) {
  const files = readSchema();
  const pool = catalogueReader(databaseUrl);
  try {
    const engine = await loadEngine().new(
      { datamodels: files.map(({ path, content }) => [path, content]) },
      () => {},
      bindMigrationAwareSqlAdapterFactory(new PrismaPg(pool)),
    );
    const { exitCode, stdout } = await engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: '.' },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    return exitCode === 0 ? null : stdout;
  } finally {
    await pool.end();
  }
}
