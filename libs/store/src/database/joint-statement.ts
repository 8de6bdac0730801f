import type { BulkRows } from './bulk.js';
import type { Sql } from './database.js';

/**
 * Several writes sent as one statement, so that the server need not wait for a busy process between them. They run in
 * no set order and do not see one another, so no two may touch the same row.
 */
export class JointStatement {
  private readonly parts: string[] = [];
  private readonly values: unknown[] = [];

  /** `text` counts its parameters from `$1`, as if it stood alone. */
  add(name: string, text: string, values: readonly unknown[]): void {
    const renumbered = text.replaceAll(/\$(\d+)/g, (_, number: string) => `$${this.values.length + Number(number)}`);
    this.parts.push(`${name} AS (${renumbered})`);
    this.values.push(...values);
  }

  /** Adds nothing if there are no rows. */
  addBulk<Item>(name: string, rows: BulkRows<Item>, text: string): void {
    if (rows.count > 0) this.add(name, text, rows.values());
  }

  /** `select` can read what a part returns, by that part's name. With no parts, nothing is sent. */
  async run<Result = never>(sql: Sql, select = 'SELECT'): Promise<Result[]> {
    return this.parts.length === 0 ? [] : sql.query<Result>(`WITH ${this.parts.join(', ')} ${select}`, this.values);
  }
}
