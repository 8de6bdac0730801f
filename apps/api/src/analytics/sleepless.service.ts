import type { ModeTimes, AnalyticsQuery, SleeplessDevice } from '#contract';
import { listDeviceKeys, pageOfDevices, scanDigests } from '#store/analytics';
import { Database } from '#store/database';
import { findDevices } from '#store/devices';
import { apiOf } from '#timeline';
import { DAY_MS, dayOf, runningMsOf, Tally } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { DiagnosisService } from '../diagnosis/diagnosis.service.js';
import { Freshness } from './freshness.js';
import type { Period } from './periods.js';
import { toPeriodPage, type PeriodPage } from './period-page.js';

/** The devices that ran in a period, but never reached deep idle. */
@Injectable()
export class SleeplessService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
    private readonly diagnosis: DiagnosisService,
  ) {}

  async list(query: AnalyticsQuery & { findings: boolean }): Promise<PeriodPage<SleeplessDevice> & { total: number }> {
    const { period, position } = await this.freshness.prepare(query);
    const sleepless = await this.sleeplessOf(await listDeviceKeys(this.database, query), period);
    const shown = await pageOfDevices(this.database, sleepless, { skipped: position.skipped, limit: query.limit });
    const items = await this.describe(shown, period, query.findings);
    const skipped = position.skipped + query.limit;
    const total = sleepless.length;
    return { ...toPeriodPage(period, items, skipped < total ? { key: '', skipped } : undefined), total };
  }

  private async sleeplessOf(deviceKeys: Int32Array, period: Period): Promise<Int32Array> {
    // Most devices sleep every night, so the first day rules them out, and the other days are read for the few left.
    const midnight = (dayOf(period.from) + 1) * DAY_MS;
    const suspects =
      midnight < period.to
        ? await this.keep(deviceKeys, { from: period.from, to: midnight }, (tally) => !tally.reachedDeep(0))
        : deviceKeys;
    return this.keep(suspects, period, (tally) => !tally.reachedDeep(0) && runningMsOf(tally.modeTimes(0)) > 0);
  }

  private async keep(deviceKeys: Int32Array, { from, to }: Period, test: (tally: Tally) => boolean) {
    const edges = [from, to];
    const tally = new Tally(edges);
    const kept = new Int32Array(deviceKeys.length);
    let count = 0;
    await scanDigests(this.database, [{ deviceKeys }], { series: 'changes', edges }, (run, _, key) => {
      if (test(tally.clear().add(run))) kept[count++] = key;
    });
    return kept.subarray(0, count);
  }

  private async describe(
    shown: readonly { id: string; key: number }[],
    { from, to }: Period,
    withFindings: boolean,
  ): Promise<SleeplessDevice[]> {
    const edges = [from, to];
    const times = new Map<string, ModeTimes>();
    const owners = shown.map(({ id, key }) => ({ id, deviceKeys: [key] }));
    await scanDigests(this.database, owners, { series: 'changes', edges }, (run, { id }) =>
      times.set(id, new Tally(edges).add(run).modeTimes(0)),
    );

    const ids = shown.map(({ id }) => id);
    const findings = withFindings ? await this.diagnosis.mainFindings(ids, { fromMs: from, toMs: to }) : null;
    return (await findDevices(this.database, ids)).flatMap(({ id, group, deviceState: { checkpoint } }) => {
      const ms = times.get(id);
      const { setup } = checkpoint;
      const finding = findings?.get(id) ?? null;
      return ms ? [{ id, group, model: setup.profile.model ?? null, api: apiOf(setup), ms, finding }] : [];
    });
  }
}
