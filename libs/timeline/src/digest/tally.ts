import { MODE_OF_PHASE, PHASE, type Series } from './marks.js';
import { DAY_MS, emptyModeTimes, type ModeTimes } from './mode-times.js';
import { dayOf, readDays, readMarks, type PackedDay } from './packing.js';

const PHASES = MODE_OF_PHASE.length;

/** One series of one device, over the days that a period touches. */
export interface DigestRun {
  /** The phase before the first of those days. */
  opening: number;
  run: Uint8Array;
}

/** Rising times that cut a period into buckets: bucket `n` lasts from `edges[n]` until just before `edges[n + 1]`. */
export type Edges = readonly number[];

/** The days that an edge falls within. Each of the others lies in one bucket, so its totals are enough. */
export function cutDaysOf(edges: Edges): number[] {
  return [...new Set(edges.filter((edge) => edge % DAY_MS !== 0).map(dayOf))];
}

function increase(sums: Float64Array, index: number, amount: number): void {
  sums[index] = (sums[index] ?? 0) + amount;
}

/** For each bucket and phase, the time spent and the number of entries, over any number of devices. */
export class Tally {
  private readonly times: Float64Array;
  private readonly entries: Float64Array;
  private readonly from: number = 0;
  private readonly to: number = 0;
  // How far the device that is being added has been counted.
  private phase = 0;
  private since = 0;
  private bucket = 0;

  constructor(private readonly edges: Edges) {
    this.from = edges[0] ?? 0;
    this.to = edges.at(-1) ?? 0;
    this.times = new Float64Array((edges.length - 1) * PHASES);
    this.entries = new Float64Array(this.times.length);
  }

  /** The run may have totals for the days that `cutDaysOf` the edges does not name. */
  add({ opening, run }: DigestRun): this {
    this.phase = opening;
    this.since = this.from;
    this.bucket = 0;
    readDays(run, (day) => (day.isTotals ? this.addTotals(day) : this.addChanges(day)));
    this.stayUntil(this.to);
    return this;
  }

  private addChanges({ view, midnight, start, end }: PackedDay): void {
    for (let offset = start; offset < end; offset += 4) {
      const word = view.getInt32(offset);
      const at = midnight + (word >> 3);
      if (at >= this.to) return;
      this.stayUntil(at);
      this.phase = word & 7;
      if (at >= this.from) increase(this.entries, this.bucket * PHASES + this.phase, 1);
    }
  }

  private addTotals({ view, midnight, start }: PackedDay): void {
    const word = view.getInt32(start);
    this.stayUntil(midnight + (word >> 3));
    for (let phase = 0; phase < PHASES; phase++) {
      increase(this.times, this.bucket * PHASES + phase, view.getInt32(start + 4 + phase * 8));
      increase(this.entries, this.bucket * PHASES + phase, view.getInt32(start + 8 + phase * 8));
    }
    this.phase = word & 7;
    this.since = midnight + DAY_MS;
    if (this.since === this.edges[this.bucket + 1]) this.bucket++;
  }

  private stayUntil(until: number): void {
    while (this.since < until) {
      const bucketEnd = this.edges[this.bucket + 1] ?? until;
      const end = until < bucketEnd ? until : bucketEnd;
      increase(this.times, this.bucket * PHASES + this.phase, end - this.since);
      this.since = end;
      if (end === bucketEnd) this.bucket++;
    }
  }

  timeIn(bucket: number, phase: number): number {
    return this.times[bucket * PHASES + phase] ?? 0;
  }

  entriesInto(bucket: number, phase: number): number {
    return this.entries[bucket * PHASES + phase] ?? 0;
  }

  modeTimes(bucket: number): ModeTimes {
    const ms = emptyModeTimes();
    for (const [phase, mode] of MODE_OF_PHASE.entries()) ms[mode] += this.timeIn(bucket, phase);
    return ms;
  }

  /** Deep idle together with its windows. */
  deepSpellMs(bucket: number): number {
    return this.timeIn(bucket, PHASE.deep) + this.timeIn(bucket, PHASE.deepWindow);
  }
}

/** Visits the descents or endings that fall within the edges. */
export function readByBucket(
  series: Exclude<Series, 'changes'>,
  run: Uint8Array,
  edges: Edges,
  visit: (bucket: number, idle: 'light' | 'deep', value: number) => void,
): void {
  let bucket = -1;
  readMarks(series, run, (at, phase, value) => {
    while (at >= (edges[bucket + 1] ?? Infinity)) bucket++;
    if (bucket >= 0 && bucket < edges.length - 1) visit(bucket, phase === PHASE.deep ? 'deep' : 'light', value);
  });
}
