import {
  toIso,
  type getQuietHours,
  type ModeTimes,
  type PackageExposure,
  type QuietHours,
  type ReportQuery,
  type RequestOf,
  type SleeplessDevice,
} from '#contract';
import { readPastEntries, readPastMemberships, scanDigests, type PastMembership } from '#store/analytics';
import { Database } from '#store/database';
import { findDevices } from '#store/devices';
import { apiOf } from '#timeline';
import { DAY_MS, hoursOfDay, PHASE, quietRuns, runningMsOf, Tally } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { DevicesService } from '../devices/devices.service.js';
import { DiagnosisService } from '../files/diagnosis.service.js';
import { Exposure } from './exposure.js';
import { Freshness } from './freshness.js';
import { bucketsOf, hourOfDay, periodOf, type Period } from './periods.js';
import { pageAskedFor, toReport, type Report } from './report.js';

const QUIET_HOURS_PERIOD_MS = 28 * DAY_MS;

const clockTime = (hour: number): string => `${String(hour % 24).padStart(2, '0')}:00`;

/** Queries about a period that are not cut by key and time. */
@Injectable()
export class ReportsService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
    private readonly devices: DevicesService,
    private readonly diagnosis: DiagnosisService,
  ) {}

  async sleepless(query: ReportQuery & { findings: boolean }): Promise<Report<SleeplessDevice> & { total: number }> {
    const { period: asked, position } = pageAskedFor(query);
    const period = await this.freshness.digests(asked, query);
    const shown = new Map<string, ModeTimes>();
    const edges = [period.from, period.to];
    let total = 0;
    for await (const devices of scanDigests(this.database, query, 'changes', { ...period, edges })) {
      for (const device of devices) {
        const tally = new Tally(edges).add(device);
        if (tally.deepSpellMs(0) > 0 || tally.entriesInto(0, PHASE.deep) > 0) continue;
        const ms = tally.modeTimes(0);
        if (runningMsOf(ms) > 0 && ++total > position.skipped && shown.size < query.limit) shown.set(device.id, ms);
      }
    }
    const skipped = position.skipped + shown.size;
    const items = await this.describe(shown, query.findings ? period : null);
    return { ...toReport(period, items, skipped < total ? { key: '', skipped } : undefined), total };
  }

  async exposure(query: ReportQuery): Promise<Report<PackageExposure>> {
    const { period: asked, position } = pageAskedFor(query);
    const period = await this.freshness.digests(asked, query);
    const entries = await readPastEntries(this.database, period);
    if (entries.length === 0) return toReport(period, [], undefined);

    const exposure = new Exposure(entries, period);
    for await (const devices of scanDigests(this.database, query, 'changes', period)) {
      const memberships = new Map<string, PastMembership[]>(devices.map(({ id }) => [id, []]));
      for (const membership of await readPastMemberships(
        this.database,
        [...memberships.keys()],
        exposure.groups,
        period,
      ))
        memberships.get(membership.deviceId)?.push(membership);
      for (const device of devices) exposure.add(device, memberships.get(device.id) ?? []);
    }
    const packages = exposure.packages();
    const skipped = position.skipped + query.limit;
    const next = skipped < packages.length ? { key: '', skipped } : undefined;
    return toReport(period, packages.slice(position.skipped, skipped), next);
  }

  async quietHours(
    id: string,
    { tz, threshold, ...asked }: RequestOf<typeof getQuietHours>['query'],
  ): Promise<QuietHours> {
    await this.devices.require(id);
    const period = await this.freshness.digests(periodOf(asked, Date.now(), QUIET_HOURS_PERIOD_MS), { device: id });
    const { edges } = bucketsOf(period, 'hour', tz);
    const tally = new Tally(edges);
    for await (const [device] of scanDigests(this.database, { device: id }, 'changes', period))
      if (device) tally.add(device);

    const hours = hoursOfDay(tally, edges, (at) => hourOfDay(at, tz));
    const quiet = quietRuns(hours, threshold)?.map(({ startHour, hours }) => ({
      start: clockTime(startHour),
      end: clockTime(startHour + hours),
      hours,
    }));
    return { from: toIso(period.from), to: toIso(period.to), tz, hours, quiet: quiet ?? null };
  }

  /** Findings are looked for in `diagnosed`, unless it is null. */
  private async describe(times: ReadonlyMap<string, ModeTimes>, diagnosed: Period | null): Promise<SleeplessDevice[]> {
    const ids = [...times.keys()];
    const findings =
      diagnosed && (await this.diagnosis.mainFindings(ids, { fromMs: diagnosed.from, toMs: diagnosed.to }));
    return (await findDevices(this.database, ids)).flatMap(({ id, group, ledger: { checkpoint } }) => {
      const ms = times.get(id);
      const { setup } = checkpoint;
      const finding = findings?.get(id) ?? null;
      return ms ? [{ id, group, model: setup.profile.model ?? null, api: apiOf(setup), ms, finding }] : [];
    });
  }
}
