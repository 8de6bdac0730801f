export interface Percentiles {
  count: number;
  minMs: number | null;
  p50Ms: number | null;
  p90Ms: number | null;
  p99Ms: number | null;
  maxMs: number | null;
}

/** Durations, kept exactly. Timers make most of them alike, so each is stored once with its count. */
export class Distribution {
  private readonly counts = new Map<number, number>();
  private count = 0;

  add(durationMs: number): void {
    this.counts.set(durationMs, (this.counts.get(durationMs) ?? 0) + 1);
    this.count++;
  }

  /** By nearest rank, as `percentile_disc` in SQL. */
  percentiles(): Percentiles {
    const sorted = Float64Array.from(this.counts.keys()).sort();
    let index = -1;
    let passed = 0;
    // Carries on from the call before, so the percentages must rise.
    const at = (percent: number): number | null => {
      const rank = Math.max(1, Math.ceil((this.count * percent) / 100));
      while (passed < rank && ++index < sorted.length) passed += this.counts.get(sorted[index] ?? 0) ?? 0;
      return sorted[index] ?? null;
    };
    return { count: this.count, minMs: at(0), p50Ms: at(50), p90Ms: at(90), p99Ms: at(99), maxMs: at(100) };
  }
}
