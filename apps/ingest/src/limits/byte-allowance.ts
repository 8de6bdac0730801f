import { DAY_MS } from '#rules';

const SWEEP_INTERVAL_MS = 10_000;

/**
 * How many bytes each device may have stored: a day's worth at once, and then as fast as a day pays that back. It
 * remembers only those that are in debt, which an ordinary device is for a few seconds after it has sent.
 */
export class ByteAllowance {
  /** When each device will have paid back all that it used. */
  private readonly paidAt = new Map<string, number>();
  private sweptAt = 0;

  constructor(readonly bytesPerDay: number) {}

  /** Counts the bytes and gives 0, or counts nothing and gives how long they must wait. */
  take(deviceId: string, bytes: number, now: number): number {
    this.sweep(now);
    const owedMs = Math.max((this.paidAt.get(deviceId) ?? now) - now, 0);
    const costMs = (bytes / this.bytesPerDay) * DAY_MS;
    // What is larger than the whole allowance passes when nothing is owed, or it never would.
    const waitMs = Math.min(owedMs + costMs - DAY_MS, owedMs);
    if (waitMs > 0) return waitMs;
    this.paidAt.set(deviceId, now + owedMs + costMs);
    return 0;
  }

  /** For bytes that were counted, and then not stored. */
  giveBack(deviceId: string, bytes: number): void {
    const paidAt = this.paidAt.get(deviceId);
    if (paidAt !== undefined) this.paidAt.set(deviceId, paidAt - (bytes / this.bytesPerDay) * DAY_MS);
  }

  private sweep(now: number): void {
    if (now - this.sweptAt < SWEEP_INTERVAL_MS) return;
    this.sweptAt = now;
    for (const [deviceId, paidAt] of this.paidAt) if (paidAt <= now) this.paidAt.delete(deviceId);
  }
}
