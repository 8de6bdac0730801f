import { type ApplyReport, type ApplyReportItem, type Desired, toIso } from '#contract';
import { type Caller, notFound } from '#platform/http';
import { Gatherer } from '#platform/runtime';
import {
  effectiveEntries,
  indexByScope,
  isInPilot,
  keyOfScope,
  mergePolicies,
  offsetsAhead,
  type PolicySettings,
  type Scope,
  type ScopedPolicy,
  scopesOfDevice,
  settingsAt,
} from '#rules';
import { Database } from '#store/database';
import { findPendingCommands } from '#store/commands';
import { countPortion, findApplyReports, findRecipients, type Recipient, saveApplyReport } from '#store/desired';
import { findPresentRevisions, givenTo, lotOf } from '#store/policy';
import { findEntries, findTemporaryEntriesOf } from '#store/whitelist';
import { Injectable } from '@nestjs/common';
import { IngestService } from '../../../ingest/src/index.js';
import { etagOf } from '../common/etags.js';
import { DevicesService } from '../devices/devices.service.js';

/** A device whose rules did not fit into one read joins the next. */
const PUT_OFF = 'put off';

export interface TaggedDesired {
  desired: Desired;
  etag: string;
}

/** Equal for devices that are under the same rules. Only pilots can then tell their desired states apart. */
const likenessOf = ({ id, group, hasOwn }: Recipient): string => (hasOwn ? `device ${id}` : `group ${group ?? ''}`);

/** A device without rules of its own is read for its whole group, which must not get a rule that it has gained since. */
function scopesWithRules({ id, group, hasOwn }: Recipient): Scope[] {
  return scopesOfDevice(id, group).filter(({ kind }) => hasOwn || kind !== 'device');
}

/** Which side of each pilot a device is on. */
function sidesOf(id: string, policies: readonly ScopedPolicy[]): string {
  return policies.map(({ policy }) => policy.percent !== undefined && isInPilot(policy, lotOf(id))).join();
}

/** A program that knows nothing of schedules applies the settings of the present, and so follows them as it asks again. */
function desiredSettings(settings: PolicySettings, now: number) {
  const { schedule, ...otherwise } = settings;
  if (!schedule) return otherwise;
  const tableOf = (zone: string) =>
    offsetsAhead(zone, now).map(({ fromMs, minutes }) => ({ from: toIso(fromMs), offsetMinutes: minutes }));
  const zones = Object.fromEntries([...new Set(schedule.map(({ tz }) => tz))].map((tz) => [tz, tableOf(tz)]));
  return { ...settingsAt(settings, now), schedule, otherwise, zones };
}

@Injectable()
export class DesiredService {
  private readonly gatherer = new Gatherer((ids) => this.getPortion(ids));

  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly ingest: IngestService,
  ) {}

  async get(id: string): Promise<TaggedDesired> {
    const [device] = await findRecipients(this.database, [id], Date.now());
    if (!device) throw notFound('device', id);
    return (await this.readRules([device]))(device);
  }

  /** As `get`, but with one read for the many devices that ask at about the same time. */
  async gather(id: string): Promise<TaggedDesired | undefined> {
    for (;;) {
      const desired = await this.gatherer.get(id);
      if (desired !== PUT_OFF) return desired;
    }
  }

  /** Devices that are alike share one answer. Nothing is kept from one read to the next, so none can be stale. */
  private async getPortion(ids: readonly string[]): Promise<Map<string, TaggedDesired | typeof PUT_OFF>> {
    const devices = await findRecipients(this.database, ids, Date.now());
    const distinct = [...new Map(devices.map((device) => [likenessOf(device), device])).values()];
    const distinctIds = distinct.map(({ id }) => id);
    const portion = distinct.slice(0, await countPortion(this.database, distinctIds, 'desired'));
    const desiredOf = await this.readRules(portion);
    const read = new Set(portion.map(likenessOf));
    return new Map(devices.map((device) => [device.id, read.has(likenessOf(device)) ? desiredOf(device) : PUT_OFF]));
  }

  /**
   * Reads the rules of all the devices in at most four queries. The function that it gives makes the desired state of
   * any of them, or of a device that is like one of them.
   */
  private async readRules(devices: readonly Recipient[]): Promise<(device: Recipient) => TaggedDesired> {
    const { database } = this;
    const scopes = [...new Map(devices.flatMap(scopesWithRules).map((scope) => [keyOfScope(scope), scope])).values()];
    const keys = devices.filter(({ hasOwn }) => hasOwn).map(({ key }) => key);
    const now = Date.now();
    const [entriesOf, revisionsOf, temporary, commands] = await Promise.all([
      findEntries(database, scopes, now).then(indexByScope),
      findPresentRevisions(database, scopes).then(indexByScope),
      keys.length > 0 ? findTemporaryEntriesOf(database, keys, now) : null,
      keys.length > 0 ? findPendingCommands(database, keys, now) : null,
    ]);
    const answers = new Map<string, TaggedDesired>();
    return (device) => {
      const chain = scopesWithRules(device);
      const revisions = revisionsOf(chain);
      const likeness = `${sidesOf(device.id, revisions)} ${likenessOf(device)}`;
      const known = answers.get(likeness);
      if (known) return known;

      const desired: Desired = {
        whitelist: effectiveEntries(entriesOf(chain), now).map((entry) => ({
          package: entry.package,
          tier: entry.tier,
          scope: entry.scope.kind,
          expiresAt: toIso(entry.expiresAtMs),
        })),
        temporary: temporary?.get(device.key) ?? [],
        ...desiredSettings(mergePolicies(givenTo(device.id, revisions)).settings, now),
        commands: commands?.get(device.key) ?? [],
      };
      const answer = { desired, etag: etagOf(desired) };
      answers.set(likeness, answer);
      return answer;
    };
  }

  async saveApplyReport(caller: Caller, id: string, items: ApplyReportItem[]): Promise<void> {
    const device = await this.devices.require(id);
    await this.ingest.withinAllowance(
      caller,
      () => Buffer.byteLength(JSON.stringify(items)),
      () => this.database.batch((sql) => saveApplyReport(sql, device, items, Date.now())),
    );
  }

  async applyReport(id: string): Promise<ApplyReport> {
    const { key } = await this.devices.require(id);
    return (await findApplyReports(this.database, [key])).get(key) ?? { items: [], reportedAt: null };
  }
}
