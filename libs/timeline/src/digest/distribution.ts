export interface Percentiles {
  count: number;
  minMs: number | null;
  p50Ms: number | null;
  p90Ms: number | null;
  p99Ms: number | null;
  maxMs: number | null;
}

/** A prime, so that round durations spread over all places. */
const RECENT_PLACES = 31;
const BINS = { min: 16, max: 4096 };

/**
 * Durations in whole milliseconds, kept exactly. A query adds hundreds of thousands, and a `Map` or a sort would cost
 * more than all else that it does.
 */
export class Distribution {
  /** Each duration, and then how often it came. A large fleet has millions, so they are kept outside the heap. */
  private pairs = new Float64Array(8);
  private length = 0;
  /** Timers make most durations alike. By a duration's remainder, this has the index at which it may be already. */
  private readonly recent = new Array<number>(RECENT_PLACES).fill(0);
  private count = 0;
  private minMs = Infinity;
  private maxMs = -Infinity;

  /** `beforeGrowing` hears how many more bytes are about to be taken, and may refuse by throwing. */
  constructor(private readonly beforeGrowing?: (bytes: number) => void) {}

  add(durationMs: number): void {
    this.count++;
    const place = (durationMs >>> 0) % RECENT_PLACES;
    const index = this.recent[place] ?? 0;
    if (index < this.length && this.pairs[index] === durationMs) {
      this.pairs[index + 1] = (this.pairs[index + 1] ?? 0) + 1;
      return;
    }
    if (this.length === this.pairs.length) this.grow();
    this.recent[place] = this.length;
    this.pairs[this.length++] = durationMs;
    this.pairs[this.length++] = 1;
    this.minMs = Math.min(this.minMs, durationMs);
    this.maxMs = Math.max(this.maxMs, durationMs);
  }

  /** By nearest rank, as `percentile_disc` in SQL. */
  percentiles(): Percentiles {
    const { count, minMs, maxMs } = this;
    if (count === 0) return { count, minMs: null, p50Ms: null, p90Ms: null, p99Ms: null, maxMs: null };
    const at = (percent: number): number => this.durationOfRank(Math.ceil((count * percent) / 100));
    return { count, minMs, p50Ms: at(50), p90Ms: at(90), p99Ms: at(99), maxMs };
  }

  private grow(): void {
    this.beforeGrowing?.(this.pairs.byteLength);
    const pairs = new Float64Array(2 * this.pairs.length);
    pairs.set(this.pairs);
    this.pairs = pairs;
  }

  /** Narrows a range to the bin that holds the rank, until it is one millisecond wide. The shortest has rank 1. */
  private durationOfRank(rank: number): number {
    const binCount = Math.min(Math.max(this.length / 2, BINS.min), BINS.max);
    let start = this.minMs;
    let rankInRange = rank;
    for (let width = this.maxMs - start + 1; width > 1;) {
      width = Math.ceil(width / binCount);
      for (const count of this.histogram(start, width, binCount)) {
        if (rankInRange <= count) break;
        rankInRange -= count;
        start += width;
      }
    }
    return start;
  }

  private histogram(start: number, width: number, binCount: number): number[] {
    const { pairs, length } = this;
    const bins = new Array<number>(binCount).fill(0);
    const end = start + width * binCount;
    for (let index = 0; index < length; index += 2) {
      const durationMs = pairs[index] ?? 0;
      if (durationMs < start || durationMs >= end) continue;
      const bin = Math.floor((durationMs - start) / width);
      bins[bin] = (bins[bin] ?? 0) + (pairs[index + 1] ?? 0);
    }
    return bins;
  }
}
