import { toIso, type IdleEndings, type Residency, type SeriesFields, type SeriesQuery } from '#contract';
import {
  isWholeFleet,
  listKeys,
  MINUTE_MS,
  readEndingReasons,
  readFleetResidency,
  scanDigests,
} from '#store/analytics';
import { Database } from '#store/database';
import { emptyModeTimes, type Edges } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { Freshness } from './freshness.js';
import { codedEndings, commonestFirst, residency, type Measure } from './measures.js';
import { bucketsOf } from './periods.js';
import { pageAskedFor, toReport, type Report } from './report.js';

interface KeyFigures<Figures> {
  devices: number;
  figures: (bucket: number) => Figures;
}

type Gather<Figures> = (keys: string[], edges: Edges) => Promise<Map<string, KeyFigures<Figures>>>;

/** Queries that give an item for each key and each hour or day. */
@Injectable()
export class SeriesService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
  ) {}

  read<Figures>(query: SeriesQuery, measure: Measure<Figures>): Promise<Report<SeriesFields & Figures>> {
    return this.page(query, (keys, edges) => this.scan(query, measure, keys, edges));
  }

  residency(query: SeriesQuery): Promise<Report<Residency>> {
    return this.page(query, async (keys, edges) => {
      const fitsMinutes = query.by === 'fleet' && isWholeFleet(query) && edges.every((edge) => edge % MINUTE_MS === 0);
      if (!fitsMinutes) return this.scan(query, residency, keys, edges);
      const { devices, buckets } = await readFleetResidency(this.database, edges);
      return new Map([['fleet', { devices, figures: (bucket) => ({ ms: buckets[bucket] ?? emptyModeTimes() }) }]]);
    });
  }

  async idleEndings(query: SeriesQuery): Promise<Report<IdleEndings>> {
    const report = await this.read(query, codedEndings);
    const words = await readEndingReasons(this.database);
    const items = report.items.map(({ coded, ...item }) => ({
      ...item,
      reasons: commonestFirst(coded.map(({ code, ...counts }) => ({ reason: words[code] ?? 'unknown', ...counts }))),
    }));
    return { ...report, items };
  }

  /** Finds the keys of a page first, so that only their devices are read. */
  private async page<Figures>(query: SeriesQuery, gather: Gather<Figures>): Promise<Report<SeriesFields & Figures>> {
    const { period: asked, position } = pageAskedFor(query);
    const period = await this.freshness.digests(asked, query);
    const { edges, starts } = bucketsOf(period, query.interval, query.tz);
    if (starts.length === 0) return toReport(period, [], undefined);

    const skipped = Math.min(position.skipped, starts.length);
    const keyCount = Math.floor((skipped + query.limit) / starts.length) + 1;
    const found = query.by === 'fleet' ? ['fleet'] : await listKeys(this.database, query, position.key, keyCount);
    const places = found
      .flatMap((key) => starts.map((start, bucket) => ({ key, start, bucket })))
      .slice(found[0] === position.key ? skipped : 0);
    const [shown, next] = [places.slice(0, query.limit), places[query.limit]];

    const gathered = await gather([...new Set(shown.map(({ key }) => key))], edges);
    const items = shown.flatMap(({ key, start, bucket }) => {
      const own = gathered.get(key);
      return own ? [{ key: key || null, start: toIso(start), devices: own.devices, ...own.figures(bucket) }] : [];
    });
    return toReport(period, items, next && { key: next.key, skipped: next.bucket });
  }

  private async scan<Figures>(query: SeriesQuery, measure: Measure<Figures>, keys: string[], edges: Edges) {
    const gathered = new Map(keys.map((key) => [key, { devices: 0, ...measure.begin(edges) }]));
    const period = { from: edges[0] ?? 0, to: edges.at(-1) ?? 0, edges };
    for await (const devices of scanDigests(this.database, { ...query, keys }, measure.series, period)) {
      for (const device of devices) {
        const own = gathered.get(device.key);
        if (!own) continue;
        own.devices++;
        own.add(device);
      }
    }
    return gathered;
  }
}
