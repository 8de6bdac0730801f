import { getHeapStatistics } from 'node:v8';
import type { IdleEndings, Residency, SeriesFields, TimeToIdle, WindowCounts } from '#contract';
import {
  countByBucket,
  Distribution,
  perDay,
  PHASE,
  runningMsOf,
  Tally,
  type ByIdle,
  type Counter,
  type DigestRun,
  type Edges,
  type Series,
  type ValuedSeries,
} from '#timeline/digest';
import { tooMuch } from './periods.js';

/** What a series query works out for each key and bucket, from one series of the digests. */
export interface Measure<Figures> {
  series: Series;
  /** Begins the figures of one key. */
  begin(edges: Edges): { add(run: DigestRun): void; figures(bucket: number): Figures };
}

type Own<Item> = Omit<Item, keyof SeriesFields>;

function tallied<Figures>(figuresOf: (tally: Tally, bucket: number) => Figures): Measure<Figures> {
  return {
    series: 'changes',
    begin(edges) {
      const tally = new Tally(edges);
      return { add: (run) => tally.add(run), figures: (bucket) => figuresOf(tally, bucket) };
    },
  };
}

export const residency = tallied<Own<Residency>>((tally, bucket) => ({ ms: tally.modeTimes(bucket) }));

export const windowCounts = tallied<Own<WindowCounts>>((tally, bucket) => {
  const ms = tally.modeTimes(bucket);
  const light = tally.entriesInto(bucket, PHASE.lightWindow);
  const deep = tally.entriesInto(bucket, PHASE.deepWindow);
  return { light, deep, runningMs: runningMsOf(ms), perDay: perDay(light + deep, ms) };
});

function counted<Kind extends Counter, Figures>(
  series: ValuedSeries,
  newCounter: () => Kind,
  figuresOf: (counters: ByIdle<Kind>) => Figures,
): Measure<Figures> {
  const newBucket = (): ByIdle<Kind> => ({ light: newCounter(), deep: newCounter() });
  return {
    series,
    begin(edges) {
      const buckets = edges.slice(1).map(newBucket);
      return {
        add: (run) => countByBucket(series, run, edges, buckets),
        figures: (bucket) => figuresOf(buckets[bucket] ?? newBucket()),
      };
    },
  };
}

/** Exact percentiles need every duration that differs, so one query may take only `maxBytes` for them. */
export function timeToIdle(maxBytes = getHeapStatistics().heap_size_limit / 4): Measure<Own<TimeToIdle>> {
  let taken = 0;
  const take = (bytes: number): void => {
    if ((taken += bytes) > maxBytes) throw tooMuch('too many different times to idle occurred', 'a filter');
  };
  return counted(
    'descents',
    () => new Distribution(take),
    ({ light, deep }) => ({ light: light.percentiles(), deep: deep.percentiles() }),
  );
}

class CodeCounts implements Counter {
  readonly counts = new Map<number, number>();

  add(code: number): void {
    this.counts.set(code, (this.counts.get(code) ?? 0) + 1);
  }
}

/** Its figures have each reason's code, since a reason that is new may be coded while the digests are being read. */
export const codedEndings = counted(
  'endings',
  () => new CodeCounts(),
  ({ light: { counts: light }, deep: { counts: deep } }) => {
    const codes = [...new Set([...light.keys(), ...deep.keys()])];
    return { coded: codes.map((code) => ({ code, light: light.get(code) ?? 0, deep: deep.get(code) ?? 0 })) };
  },
);

export function commonestFirst(reasons: IdleEndings['reasons']): IdleEndings['reasons'] {
  return reasons.toSorted((a, b) => b.light + b.deep - a.light - a.deep || (a.reason < b.reason ? -1 : 1));
}
