/** How often what devices have used is paid back. Devices that owe nothing are forgotten then. */
const REFILL_INTERVAL_MS = 1000;
/** Once a device has used this much of its burst, the rest is spread out, at this many events a second. */
const PACE = 10_000;

export interface DeviceRate {
  /** How many events a device may send at once. */
  burst: number;
  /** And then how many a second. */
  perSecond: number;
}

/** What is to happen to a device's events: refused for `waitMs`, or held for that long and then queued. */
export interface Restraint {
  refused: boolean;
  waitMs: number;
}

/** A token bucket for each device. It remembers only those that sent in the last second, or more than their rate. */
export class DeviceMeter {
  private used = new Map<string, number>();
  private readonly nextTurnAt = new Map<string, number>();
  private refilledAt = 0;

  constructor(private readonly rate: DeviceRate) {}

  /**
   * Counts the events of one request, and gives the restraints, which nearly always are none. A device's events within
   * a request are taken or refused together, so it can overdraw its burst by one request.
   */
  take(events: readonly { deviceId: string }[], now: number): Map<string, Restraint> {
    this.refill(now);
    const { burst, perSecond } = this.rate;
    const heavyAbove = Math.min(burst, PACE);
    const heavy = new Map<string, number>();
    for (const { deviceId } of events) {
      const used = this.used.get(deviceId) ?? 0;
      if (used >= heavyAbove) heavy.set(deviceId, (heavy.get(deviceId) ?? 0) + 1);
    }
    for (const { deviceId } of events) {
      if (heavy.size === 0 || !heavy.has(deviceId)) this.used.set(deviceId, (this.used.get(deviceId) ?? 0) + 1);
    }

    const restraints = new Map<string, Restraint>();
    for (const [deviceId, count] of heavy) {
      const used = this.used.get(deviceId) ?? 0;
      if (used >= burst) {
        const refills = Math.floor((used - burst) / perSecond) + 1;
        restraints.set(deviceId, { refused: true, waitMs: refills * REFILL_INTERVAL_MS });
        continue;
      }
      const turnAt = Math.max(this.nextTurnAt.get(deviceId) ?? now, now);
      this.nextTurnAt.set(deviceId, turnAt + (count / PACE) * 1000);
      this.used.set(deviceId, used + count);
      if (turnAt > now) restraints.set(deviceId, { refused: false, waitMs: turnAt - now });
    }
    return restraints;
  }

  private refill(now: number): void {
    const elapsedMs = now - this.refilledAt;
    if (elapsedMs < REFILL_INTERVAL_MS) return;
    this.refilledAt = now;
    const refund = (this.rate.perSecond * elapsedMs) / 1000;
    const owing = new Map<string, number>();
    for (const [deviceId, used] of this.used) if (used > refund) owing.set(deviceId, used - refund);
    this.used = owing;
    for (const [deviceId, turnAt] of this.nextTurnAt) if (turnAt <= now) this.nextTurnAt.delete(deviceId);
  }
}
