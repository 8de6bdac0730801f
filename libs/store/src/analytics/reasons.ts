import type { Sql } from '../database/index.js';

/** The reasons for which idle has ended. Each one's place is its code. */
export async function readEndingReasons(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ reason: string }>('SELECT reason FROM ending_reasons ORDER BY code');
  return rows.map(({ reason }) => reason);
}

/** Gives new reasons their codes. Only the holder of the digests' cursor may use it. */
export class ReasonCodes {
  private readonly reasons: string[];

  constructor(private readonly stored: readonly string[]) {
    this.reasons = [...stored];
  }

  readonly codeOf = (reason: string): number => {
    const code = this.reasons.indexOf(reason);
    return code >= 0 ? code : this.reasons.push(reason) - 1;
  };

  async write(sql: Sql): Promise<void> {
    if (this.reasons.length === this.stored.length) return;
    await sql.query(
      `INSERT INTO ending_reasons (code, reason)
       SELECT place - 1, reason FROM unnest($1::text[]) WITH ORDINALITY AS known(reason, place) WHERE place > $2`,
      [this.reasons, this.stored.length],
    );
  }
}
