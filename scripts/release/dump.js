import pg from 'pg';

const TABLES = `
  SELECT attrelid::regclass::text AS name, array_agg(quote_ident(attname) ORDER BY attnum) AS columns
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
  WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition
    AND relname <> '_prisma_migrations' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
  GROUP BY attrelid ORDER BY name`;

const SEQUENCES = `
  SELECT format('SELECT setval(%L, %s);', quote_ident(sequencename), last_value) AS line
  FROM pg_sequences WHERE schemaname = 'public' AND last_value IS NOT NULL ORDER BY sequencename`;

/** A database's rows as SQL, to run once its migrations have made the tables. The embedded server has no pg_dump. */
export async function dumpRows(connectionString) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  try {
    const { rows: tables } = await client.query(TABLES);
    // As a replica, the session checks no foreign key and fires no trigger, so the order of the tables is free.
    const lines = ['SET session_replication_role = replica;', `TRUNCATE ${tables.map(({ name }) => name).join(', ')};`];
    for (const { name, columns } of tables) {
      const values = columns.map((column) => `quote_nullable(${column})`).join(', ');
      const { rows } = await client.query(`SELECT concat_ws(', ', ${values}) AS row FROM ${name}`);
      if (rows.length === 0) continue;
      lines.push(`INSERT INTO ${name} (${columns.join(', ')}) OVERRIDING SYSTEM VALUE VALUES`);
      lines.push(`${rows.map(({ row }) => `  (${row})`).join(',\n')};`);
    }
    lines.push(...(await client.query(SEQUENCES)).rows.map(({ line }) => line));
    return `${lines.join('\n')}\n`;
  } finally {
    await client.end();
  }
}
