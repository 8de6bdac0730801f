import type { IdleTotals } from '#contract';

export type Idle = 'off' | 'light' | 'deep';

/** Counts entries into idle and the time spent there, as Android's own battery statistics do. */
export class IdleTally {
  private readonly totals: IdleTotals = { deepIdleEntries: 0, deepIdleMs: 0, lightIdleEntries: 0, lightIdleMs: 0 };
  private sinceMs = 0;
  private current: Idle = 'off';

  get idle(): Idle {
    return this.current;
  }

  /** `isEntry` is false for a state that the device was already in when the record began. */
  move(idle: Idle, atMs: number, isEntry = idle !== this.current): void {
    if (this.current !== 'off') this.totals[`${this.current}IdleMs`] += Math.max(0, atMs - this.sinceMs);
    if (idle !== 'off' && isEntry) this.totals[`${idle}IdleEntries`] += 1;
    this.current = idle;
    this.sinceMs = atMs;
  }

  close(atMs: number): IdleTotals {
    this.move('off', atMs);
    return { ...this.totals };
  }
}
