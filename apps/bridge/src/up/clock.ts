/** One look at a device's clock, between two at this machine's. */
export interface ClockReading {
  askedAt: number;
  answeredAt: number;
  epochMs: number;
  resolutionMs: number;
}

/** What to add to the device's time. The offset in use stays while the reading allows it, so times do not jitter. */
export function offsetAfter({ askedAt, answeredAt, epochMs, resolutionMs }: ClockReading, inUseMs: number): number {
  const least = askedAt - epochMs - resolutionMs;
  const most = answeredAt - epochMs;
  return least <= inUseMs && inUseMs <= most ? inUseMs : Math.round((least + most) / 2);
}

/**
 * When a line was logged, by this machine's clock. The device's clock may have been set since the last look, so a line
 * takes the first of `offsetsMs` that puts it in the time that it must lie in.
 */
export function placeInTime(deviceMs: number, offsetsMs: [number, ...number[]], from: number, to: number): number {
  const distance = (at: number) => Math.max(from - at, at - to, 0);
  const times = offsetsMs.map((offsetMs) => deviceMs + offsetMs);
  return times.reduce((best, at) => (distance(at) < distance(best) ? at : best));
}
