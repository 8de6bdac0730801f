import { MODE_OF_PHASE, PHASE, type Series } from './marks.js';
import { emptyModeTimes, type ModeTimes } from './mode-times.js';
import { readMarks } from './packing.js';

const PHASES = MODE_OF_PHASE.length;

/** One series of one device, over the days that a period touches. */
export interface DigestRun {
  /** The phase before the first of those days. */
  opening: number;
  run: Uint8Array;
}

/** Rising times that cut a period into buckets: bucket `n` lasts from `edges[n]` until just before `edges[n + 1]`. */
export type Edges = readonly number[];

/** For each bucket and phase, the time spent and the number of entries, over any number of devices. */
export class Tally {
  private readonly times: Float64Array;
  private readonly entries: Float64Array;

  constructor(private readonly edges: Edges) {
    this.times = new Float64Array((edges.length - 1) * PHASES);
    this.entries = new Float64Array(this.times.length);
  }

  add({ opening, run }: DigestRun): this {
    const { edges, times, entries } = this;
    const from = edges[0] ?? 0;
    const to = edges.at(-1) ?? 0;
    let phase = opening;
    let since = from;
    let bucket = 0;
    const stayUntil = (until: number): void => {
      while (since < until) {
        const bucketEnd = edges[bucket + 1] ?? to;
        const end = Math.min(until, bucketEnd);
        times[bucket * PHASES + phase] = this.timeIn(bucket, phase) + end - since;
        since = end;
        if (end === bucketEnd) bucket++;
      }
    };
    readMarks('changes', run, (at, entered) => {
      if (at >= to) return;
      stayUntil(at);
      phase = entered;
      if (at >= from) entries[bucket * PHASES + phase] = this.entriesInto(bucket, phase) + 1;
    });
    stayUntil(to);
    return this;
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
