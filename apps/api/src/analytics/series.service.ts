import { toIso, type IdleEndings, type Residency, type SeriesFields, type SeriesQuery } from '#contract';
import {
  isWholeFleet,
  listCohorts,
  readEndingReasons,
  readFleetResidency,
  scanDigests,
  type Cohort,
} from '#store/analytics';
import { Database } from '#store/database';
import { emptyModeTimes, MINUTE_MS, type Edges } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { Freshness } from './freshness.js';
import { codedEndings, commonestFirst, residency, type Measure } from './measures.js';
import { bucketsOf } from './periods.js';
import { toPeriodPage, type PeriodPage } from './period-page.js';

/** The fleet has its items even when no device is selected. */
const EMPTY_FLEET: Cohort = { key: 'fleet', deviceKeys: new Int32Array() };

/** The figures of the devices that have one key. */
interface KeyFigures<Figures> {
  key: string;
  devices: number;
  figures: (bucket: number) => Figures;
}

/** The keys of a page, from the key `first` on. Figures are needed for `shown` of them, and one more may follow. */
interface KeysWanted {
  first: string;
  shown: number;
  edges: Edges;
}

type Gather<Figures> = (wanted: KeysWanted) => Promise<{ keys: KeyFigures<Figures>[]; nextKey?: string }>;

/** Queries that give an item for each key and each hour or day. */
@Injectable()
export class SeriesService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
  ) {}

  read<Figures>(query: SeriesQuery, measure: Measure<Figures>): Promise<PeriodPage<SeriesFields & Figures>> {
    return this.page(query, (wanted) => this.scan(query, measure, wanted));
  }

  residency(query: SeriesQuery): Promise<PeriodPage<Residency>> {
    return this.page(query, async (wanted) => {
      const { edges } = wanted;
      const fitsMinutes = query.by === 'fleet' && isWholeFleet(query) && edges.every((edge) => edge % MINUTE_MS === 0);
      if (!fitsMinutes) return this.scan(query, residency, wanted);
      const { devices, buckets } = await readFleetResidency(this.database, edges);
      return { keys: [{ key: 'fleet', devices, figures: (bucket) => ({ ms: buckets[bucket] ?? emptyModeTimes() }) }] };
    });
  }

  async idleEndings(query: SeriesQuery): Promise<PeriodPage<IdleEndings>> {
    const page = await this.read(query, codedEndings);
    const words = await readEndingReasons(this.database);
    const items = page.items.map(({ coded, ...item }) => ({
      ...item,
      reasons: commonestFirst(coded.map(({ code, ...counts }) => ({ reason: words[code] ?? 'unknown', ...counts }))),
    }));
    return { ...page, items };
  }

  /** Works out how many keys a page holds first, so that only their devices are read. */
  private async page<Figures>(
    query: SeriesQuery,
    gather: Gather<Figures>,
  ): Promise<PeriodPage<SeriesFields & Figures>> {
    const { period, position } = await this.freshness.prepare(query);
    const { edges, starts } = bucketsOf(period, query.interval, query.tz);
    if (starts.length === 0) return toPeriodPage(period, [], undefined);

    const skipped = Math.min(position.skipped, starts.length);
    const shown = Math.ceil((skipped + query.limit) / starts.length);
    const { keys, nextKey } = await gather({ first: position.key, shown, edges });
    const places = keys
      .flatMap((own) => starts.map((start, bucket) => ({ own, start, bucket })))
      // The key that the last page ended in may have lost its last device since.
      .slice(keys[0]?.key === position.key ? skipped : 0);
    const items = places.slice(0, query.limit).map(({ own, start, bucket }) => ({
      key: own.key || null,
      start: toIso(start),
      devices: own.devices,
      ...own.figures(bucket),
    }));

    const next = places[query.limit];
    if (next) return toPeriodPage(period, items, { key: next.own.key, skipped: next.bucket });
    return toPeriodPage(period, items, nextKey === undefined ? undefined : { key: nextKey, skipped: 0 });
  }

  private async scan<Figures>(query: SeriesQuery, measure: Measure<Figures>, { first, shown, edges }: KeysWanted) {
    const found = await listCohorts(this.database, query, first, shown + 1);
    const cohorts = found.length === 0 && query.by === 'fleet' ? [EMPTY_FLEET] : found.slice(0, shown);
    const keys = cohorts.map((cohort) => ({ ...cohort, devices: cohort.deviceKeys.length, ...measure.begin(edges) }));
    await scanDigests(this.database, keys, { series: measure.series, edges }, (run, own) => own.add(run));
    return { keys, nextKey: found[shown]?.key };
  }
}
