import {
  type Decision,
  type Decisions,
  type getDecision,
  type lookUpPackage,
  type RequestOf,
  type ResponseOf,
  toIso,
} from '#contract';
import { Settings } from '#platform/settings';
import {
  ACTIVITIES,
  type Activity,
  basisOf,
  decide,
  effectiveEntries,
  isBackgroundRestricted,
  isIgnoringBatteryOptimizations,
  type Outlook,
  standingOf,
} from '#rules';
import { Database } from '#store/database';
import type { StoredDevice } from '#store/devices';
import { findApplyReports, findReportedLists } from '#store/desired';
import { readEvents } from '#store/timelines';
import { findEntries, findTemporaryEntries } from '#store/whitelist';
import { deviceOf, forecastTransitions, type Moment } from '#timeline';
import { presentAt } from '#timeline/basis';
import { Injectable } from '@nestjs/common';
import { obstaclesIn } from '../desired/obstacles.js';
import { viewDoubt } from '../devices/device-view.js';
import { DevicesService } from '../devices/devices.service.js';
import { chainOf } from '../scopes/scopes.js';
import { viewEntryOnDevice } from '../whitelist/entry-view.js';

/** Enough for three days of deep idle, or the first hours of light idle, within which any verdict has had its turn. */
const MAX_FORECAST_ROWS = 100;

function forecastOf({ deviceState }: StoredDevice, { now, silenceMs }: Moment): Outlook['forecast'] {
  const rows = forecastTransitions(
    deviceState.checkpoint,
    Math.max(now, deviceState.recordedThrough),
    silenceMs,
    MAX_FORECAST_ROWS,
    Infinity,
  );
  return rows.map(({ at, mode }, index) => ({ atMs: at, mode: index === MAX_FORECAST_ROWS - 1 ? 'unknown' : mode }));
}

@Injectable()
export class DecisionsService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly settings: Settings,
  ) {}

  async decide(id: string, question: RequestOf<typeof getDecision>['query']): Promise<Decision | Decisions> {
    const device = await this.devices.require(id);
    const moment = this.settings.moment();
    const listing = await this.listingOf(device, question.package, moment.now);
    const present = presentAt(device, moment);
    const { setup, transition, machine } = present.outlook.state;
    const { api, traits } = deviceOf(setup);
    const outlook: Outlook = {
      nowMs: moment.now,
      api,
      mode: transition?.mode ?? 'unknown',
      charging: machine.charging,
      forecast: forecastOf(device, moment),
      listing,
      // The machines follow Battery Saver only on the levels where it bears on Doze.
      batterySaver: traits.quickDoze ? machine.saver || undefined : await this.reportedSaver(device),
      foreground: question.foreground,
      running: question.running,
      bucket: question.bucket,
    };

    const situation = {
      package: question.package,
      mode: outlook.mode,
      stateBasis: present.basis,
      doubts: present.doubts.map(viewDoubt),
      standing: standingOf(outlook),
      basis: basisOf(listing),
      backgroundRestricted: isBackgroundRestricted(question.package, listing.reported),
    };
    const decisionOn = (activity: Activity): Decision => {
      const { verdict, untilMs, because, limit, quota = null, mayApply } = decide(activity, outlook);
      return { activity, verdict, ...situation, until: toIso(untilMs), because, limit, quota, mayApply };
    };
    return question.activity
      ? decisionOn(question.activity)
      : { ...situation, items: ACTIVITIES.map(decisionOn), next: null };
  }

  async lookUp(id: string, name: string): Promise<ResponseOf<typeof lookUpPackage>> {
    const device = await this.devices.require(id);
    const now = Date.now();
    const listing = await this.listingOf(device, name, now);
    const [entry] = effectiveEntries(listing.entries, now);
    const applyReport = entry && (await findApplyReports(this.database, [device.key])).get(device.key);
    return {
      package: name,
      ignoringBatteryOptimizations: isIgnoringBatteryOptimizations(listing, now),
      basis: basisOf(listing),
      entry: entry ? viewEntryOnDevice(entry, listing.reported, obstaclesIn(applyReport)) : null,
    };
  }

  /** What the device has said of Battery Saver since it last started. */
  private async reportedSaver({ key }: StoredDevice): Promise<boolean | undefined> {
    const [latest] = await readEvents(this.database, key, {
      newestFirst: true,
      limit: 1,
      where: ({ body }) => body.type === 'batterySaver' || body.type === 'boot',
    });
    return latest?.body.type === 'batterySaver' ? latest.body.on : undefined;
  }

  private async listingOf(device: StoredDevice, name: string, now: number) {
    const [entries, reported, [temporary]] = await Promise.all([
      findEntries(this.database, chainOf(device), now, name),
      findReportedLists(this.database, [device.key]),
      findTemporaryEntries(this.database, device.key, now, name),
    ]);
    return {
      package: name,
      entries,
      reported: reported.get(device.key)?.lists ?? null,
      temporaryUntilMs: temporary ? Date.parse(temporary.expiresAt) : null,
    };
  }
}
