import { MAX_ADJUSTMENT_MS, MAX_QUIET_MS } from '../recording/index.js';
import { DAY_MS, stepBetween, withYear, yearOf, type Stamp } from '../text/index.js';

/** Format 2 prints local times without a year in place of offsets, so these are made from the steps between them. */
export class StampedOffsets {
  private previous: Stamp | undefined;
  private offsetMs = 0;

  /** `clock` is the value of a `TIME` record. `anchor` is set where the offsets must be tied to the calendar afresh. */
  next(printed: Stamp, clock: Stamp | null): { offsetMs: number; anchor: Stamp | null } {
    const { previous } = this;
    let stamp = clock ? withYear(printed, yearOf(clock)) : printed;
    const stepMs = previous ? stepBetween(previous, stamp) : 0;
    const isJump = clock ? stepMs < 0 || stepMs > DAY_MS : stepMs < -MAX_ADJUSTMENT_MS || stepMs > MAX_QUIET_MS;
    if (!isJump) this.offsetMs += stepMs;
    if (!clock && previous?.hasYear && Math.abs(stepMs) <= MAX_QUIET_MS) {
      stamp = { ...previous, wallMs: previous.wallMs + stepMs };
    }
    this.previous = stamp;
    return { offsetMs: this.offsetMs, anchor: clock || isJump || !previous ? stamp : null };
  }
}
