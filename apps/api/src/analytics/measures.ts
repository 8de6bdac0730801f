import type { IdleEndings, Residency, SeriesFields, TimeToIdle, WindowCounts } from '#contract';
import {
  Distribution,
  perDay,
  PHASE,
  readByBucket,
  runningMsOf,
  Tally,
  type DigestRun,
  type Edges,
  type Series,
} from '#timeline/digest';

/** What a series query works out for each key and bucket, from one series of the digests. */
export interface Measure<Figures> {
  series: Series;
  /** Begins the figures of one key. */
  begin(edges: Edges): { add(device: DigestRun): void; figures(bucket: number): Figures };
}

type Own<Item> = Omit<Item, keyof SeriesFields>;

function tallied<Figures>(figuresOf: (tally: Tally, bucket: number) => Figures): Measure<Figures> {
  return {
    series: 'changes',
    begin(edges) {
      const tally = new Tally(edges);
      return { add: (device) => tally.add(device), figures: (bucket) => figuresOf(tally, bucket) };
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

export const timeToIdle: Measure<Own<TimeToIdle>> = {
  series: 'descents',
  begin(edges) {
    const buckets = edges.map(() => ({ light: new Distribution(), deep: new Distribution() }));
    return {
      add: ({ run }) => readByBucket('descents', run, edges, (bucket, idle, ms) => buckets[bucket]?.[idle].add(ms)),
      figures(bucket) {
        const { light = new Distribution(), deep = new Distribution() } = buckets[bucket] ?? {};
        return { light: light.percentiles(), deep: deep.percentiles() };
      },
    };
  },
};

/** Its figures have each reason's code, since a reason that is new may be coded while the digests are being read. */
export const codedEndings: Measure<{ coded: { code: number; light: number; deep: number }[] }> = {
  series: 'endings',
  begin(edges) {
    const buckets = edges.map(() => new Map<number, { code: number; light: number; deep: number }>());
    return {
      add: ({ run }) =>
        readByBucket('endings', run, edges, (bucket, idle, code) => {
          const counts = buckets[bucket]?.get(code) ?? { code, light: 0, deep: 0 };
          if (counts[idle]++ === 0) buckets[bucket]?.set(code, counts);
        }),
      figures: (bucket) => ({ coded: [...(buckets[bucket]?.values() ?? [])] }),
    };
  },
};

export function commonestFirst(reasons: IdleEndings['reasons']): IdleEndings['reasons'] {
  return reasons.toSorted((a, b) => b.light + b.deep - a.light - a.deep || (a.reason < b.reason ? -1 : 1));
}
