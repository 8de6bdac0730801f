import { toIso, type Diagnosis, type Finding } from '#contract';
import { diagnosisOnWire } from '#explain';
import { Settings } from '#platform/settings';
import { HOUR_MS } from '#rules';
import { Database } from '#store/database';
import { findDevices, type StoredDevice } from '#store/devices';
import { readExcerpt } from '#store/files';
import { startOf } from '#timeline/agreement';
import { diagnose, findingsOf, type Clues } from '#timeline/findings';
import { Injectable } from '@nestjs/common';
import { DevicesService } from '../devices/devices.service.js';
import { OutOfStepService } from '../desired/out-of-step.service.js';
import { contactFindings, silent, silentSinceOf } from './contact-findings.js';

const MAX_EVENTS = 5000;
/** For each device of a list. A few days of a phone in daily use. */
const MAX_EVENTS_IN_LIST = 500;

/** Works diagnoses out on request, from a bounded part of the event log, so that the hot path pays nothing for them. */
@Injectable()
export class DiagnosisService {
  constructor(
    private readonly devices: DevicesService,
    private readonly outOfStep: OutOfStepService,
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async diagnose(id: string, hours: number): Promise<Diagnosis> {
    const device = await this.devices.require(id);
    const moment = this.settings.moment();
    const { now, silenceMs } = moment;
    const { lastEventAt, status } = device.deviceState.checkpoint;
    const newest = lastEventAt ?? now;
    // A device is taken to stay as it last said, until it counts as silent.
    const knownUntil = Math.min(silentSinceOf(device, moment) ?? now, newest + silenceMs - 1);
    const until = status === 'running' || status === 'off' ? Math.max(newest, knownUntil) : newest;
    const from = Math.round(newest - hours * HOUR_MS);
    const excerpt = await readExcerpt(this.database, device, { from, until, maxEvents: MAX_EVENTS });
    const found = diagnosisOnWire(diagnose({ ...excerpt, silenceMs }, await this.cluesOf(device)));
    return {
      from: lastEventAt === null ? null : toIso(startOf(excerpt)),
      to: lastEventAt === null ? null : toIso(until),
      ...found,
      findings: [...contactFindings(device, excerpt.events, moment), ...found.findings],
    };
  }

  /** For each device, the weightiest reason why it did or did not doze in a period. */
  async mainFindings(
    ids: readonly string[],
    period: { fromMs: number; toMs: number },
  ): Promise<Map<string, Finding | null>> {
    const moment = this.settings.moment();
    const { now, silenceMs } = moment;
    const bounds = { from: period.fromMs, until: Math.min(period.toMs, now), maxEvents: MAX_EVENTS_IN_LIST };
    const findings = new Map<string, Finding | null>(ids.map((id) => [id, null]));
    for (const device of await findDevices(this.database, ids)) {
      if ((silentSinceOf(device, moment) ?? Infinity) < bounds.until) {
        findings.set(device.id, silent(device, moment));
        continue;
      }
      const excerpt = await readExcerpt(this.database, device, bounds);
      findings.set(device.id, findingsOf({ ...excerpt, silenceMs }, { log: device.deviceState })[0] ?? null);
    }
    return findings;
  }

  private async cluesOf(device: StoredDevice): Promise<Clues> {
    const packages = (await this.outOfStep.differencesOf(device)).filter(({ kind }) => kind === 'whitelist');
    const named = (isExtra: boolean) =>
      packages.filter(({ status }) => (status === 'extra') === isExtra).map(({ key }) => key);
    return { log: device.deviceState, whitelist: { missing: named(false), unwanted: named(true) } };
  }
}
