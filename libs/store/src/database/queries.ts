import type { Sql } from './database.js';

/** Runs a query that gives one row, with the column `count`. */
export async function queryCount(sql: Sql, text: string, values?: readonly unknown[]): Promise<number> {
  const [row] = await sql.query<{ count: number | null }>(text, values);
  return row?.count ?? 0;
}

/** Gives a function that makes no condition of a value that is undefined, and else one, adding the value to `values`. */
export function conditionsOn(values: unknown[]) {
  return (value: unknown, condition: (parameter: string) => string): string[] =>
    value === undefined ? [] : [condition(`$${values.push(value)}`)];
}

/**
 * The rows of `select`, or null if the sum of `bytes` over them passes `maxBytes`. PostgreSQL adds that up, so too
 * much is never sent. `bytes` and `order` are SQL over the selected columns.
 */
export async function readWithin<Row extends object>(
  sql: Sql,
  { select, bytes, order }: { select: string; bytes: string; order?: string },
  values: readonly unknown[],
  maxBytes: number,
): Promise<Row[] | null> {
  const rows = await sql.query<Row & { fits: boolean }>(
    `WITH found AS MATERIALIZED (${select})
     SELECT fits, found.* FROM (SELECT sum(${bytes}) <= ${maxBytes} AS fits FROM found HAVING count(*) > 0) AS size
     LEFT JOIN found ON fits ${order ? `ORDER BY ${order}` : ''}`,
    values,
  );
  return rows[0]?.fits === false ? null : rows;
}
