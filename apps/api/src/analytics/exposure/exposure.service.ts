import type { ExposureQuery, PackageExposure } from '#contract';
import {
  listDeviceKeys,
  readPastEntries,
  readPastMemberships,
  readPastListEvents,
  readSystemLists,
  scanDigests,
} from '#store/analytics';
import { Database, groupBy } from '#store/database';
import { Injectable } from '@nestjs/common';
import { Freshness } from '../freshness.js';
import { tooMuch, type Period } from '../periods.js';
import { toPeriodPage, type PeriodPage } from '../period-page.js';
import { Exposure } from './exposure.js';
import { historyOf } from './own-lists.js';

/** How many devices' memberships, entries and list events make a part, unless their lists are very long. */
const DEVICES_PER_PART = 4096;

function byDevice<Item extends { deviceKey: number | null }>(items: readonly Item[]): (deviceKey: number) => Item[] {
  const index = groupBy(items, ({ deviceKey }) => deviceKey);
  return (deviceKey) => index.get(deviceKey) ?? [];
}

function edgesOf(period: Period, spans: readonly Period[], events: readonly { at: number }[]): number[] {
  const edges = new Set([period.from, period.to]);
  for (const { from, to } of spans) edges.add(from).add(to);
  for (const { at } of events) edges.add(Math.max(at, period.from));
  return [...edges].sort((a, b) => a - b);
}

@Injectable()
export class ExposureService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
  ) {}

  async list(query: ExposureQuery): Promise<PeriodPage<PackageExposure>> {
    const { period, position } = await this.freshness.prepare(query);
    const packages = period.from < period.to ? await this.packagesOf(query, period) : [];
    const skipped = position.skipped + query.limit;
    const next = skipped < packages.length ? { key: '', skipped } : undefined;
    return toPeriodPage(period, packages.slice(position.skipped, skipped), next);
  }

  private async packagesOf({ source, ...filter }: ExposureQuery, period: Period): Promise<PackageExposure[]> {
    const { database } = this;
    const widerEntries = source === 'reports' ? [] : await readPastEntries(database, period);
    if (!widerEntries) throw tooMuch('the fleet and its groups had too many entries', 'source=reports');
    const exposure = new Exposure(widerEntries, period);
    const selected = await listDeviceKeys(database, filter);
    // The next part is read while this one's digests are scanned.
    let scanning = Promise.resolve();
    for (let done = 0, size = DEVICES_PER_PART; done < selected.length;) {
      const deviceKeys = [...selected.subarray(done, done + size)];
      const [part] = await Promise.all([this.readPart(deviceKeys, exposure.groups, source, period), scanning]);
      if (!part) {
        if (deviceKeys.length === 1) throw tooMuch("a device's lists changed too often", 'source=entries');
        size = Math.ceil(deviceKeys.length / 4);
        continue;
      }
      done += size;
      size = Math.min(Math.ceil(size * 1.2), DEVICES_PER_PART);
      const { memberships, entries, listEvents, systemLists } = part;
      if (widerEntries.length + entries.length + listEvents.length === 0) continue;

      const [membershipsOf, entriesOf, listEventsOf] = [byDevice(memberships), byDevice(entries), byDevice(listEvents)];
      // A day on which no whitelist of the part changed comes as its totals.
      const edges = edgesOf(period, [widerEntries, memberships, entries].flat(), listEvents);
      const scan = { series: 'changes', edges } as const;
      scanning = scanDigests(database, [{ deviceKeys }], scan, (run, _, key) => {
        const lists = historyOf(listEventsOf(key), period.from);
        exposure.add(run, { memberships: membershipsOf(key), entries: entriesOf(key), lists }, systemLists);
      });
    }
    await scanning;
    return exposure.packages();
  }

  /** Null if it is too much to hold at once. */
  private async readPart(deviceKeys: number[], groups: string[], source: ExposureQuery['source'], period: Period) {
    const { database } = this;
    const [memberships, entries, listEvents] = await Promise.all([
      readPastMemberships(database, deviceKeys, groups, period),
      source === 'reports' ? [] : readPastEntries(database, period, deviceKeys),
      source === 'entries' ? [] : readPastListEvents(database, deviceKeys, period),
    ]);
    if (!entries || !listEvents) return null;
    const systemLists = await readSystemLists(database, [...new Set(listEvents.flatMap(({ system }) => system ?? []))]);
    return systemLists && { memberships, entries, listEvents, systemLists };
  }
}
