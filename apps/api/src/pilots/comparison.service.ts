import { MAX_PILOT_SAMPLE, type Pilot, type PilotTime, toIso } from '#contract';
import {
  givenToLot,
  indexByScope,
  isSameScope,
  isSameSettings,
  mergePolicies,
  type Scope,
  type Territory,
} from '#rules';
import { scanDigests } from '#store/analytics';
import { Database } from '#store/database';
import { findDevices, type StoredDevice } from '#store/devices';
import { findPresentRevisions, givenTo, readSides, type StoredRevision } from '#store/policy';
import { scopeFieldsOf } from '#store/scopes';
import { DAY_MS, type ModeTimes, type Period, runningMsOf, Tally } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { Freshness } from '../analytics/freshness.js';
import { AdoptionService } from '../desired/adoption.service.js';
import { chainOf, filterOf, requireScopes } from '../scopes/scopes.js';
import { compareShares } from './compare-shares.js';
import { requirePilot } from './pilots.service.js';

const LONGEST_PERIOD_MS = 7 * DAY_MS;

const MEASURES: [PilotTime['measure'], (ms: ModeTimes) => number][] = [
  ['deepIdle', ({ deep }) => deep],
  ['unreachable', ({ light, deep, off }) => light + deep + off],
];

/** Time of which nothing is known counts for nothing. */
const knownMsOf = (ms: ModeTimes): number => runningMsOf(ms) + ms.off;

type TimesByBasis = Record<PilotTime['basis'], ModeTimes[]>;

function warningsOf({ from, to }: Period, times: readonly PilotTime[]): string[] {
  return [
    to - from < DAY_MS && 'The times cover less than a day, so they may miss the hours that matter.',
    times.some(({ basis }) => basis === 'predicted') &&
      'Predicted times are what the model expects of each policy. They do not show that a device has it.',
  ].filter((warning) => warning !== false);
}

/** A pilot beside the rest of its scope. */
@Injectable()
export class ComparisonService {
  constructor(
    private readonly database: Database,
    private readonly adoption: AdoptionService,
    private readonly freshness: Freshness,
  ) {}

  async compare(scope: Scope, territory?: Territory): Promise<Pilot> {
    await requireScopes(this.database, scope);
    const [present] = await findPresentRevisions(this.database, [scope]);
    const { revision, percent } = requirePilot(scope, present);
    const now = Date.now();
    const asked = { from: Math.min(Math.max(revision.fromMs, now - LONGEST_PERIOD_MS), now), to: now };
    const period = await this.freshness.digests(asked, {});
    const [sides, adoption] = await Promise.all([
      readSides(this.database, filterOf(scope, territory), percent, MAX_PILOT_SAMPLE),
      this.adoption.countSides(scope, territory, percent),
    ]);
    const ofPilot = await this.timesOf(sides.pilot.sample, revision, period);
    const ofRest = await this.timesOf(sides.rest.sample, revision, period);

    const times = (['observed', 'predicted'] as const)
      .filter((basis) => ofPilot[basis].length + ofRest[basis].length > 0)
      .flatMap((basis) =>
        MEASURES.map(([measure, msOf]) => {
          const sharesOf = (side: TimesByBasis) => side[basis].map((ms) => msOf(ms) / knownMsOf(ms));
          return { measure, basis, ...compareShares(sharesOf(ofPilot), sharesOf(ofRest), period.to - period.from) };
        }),
      );
    const sideOf = (name: 'pilot' | 'rest') => {
      const { devices, silent, neverHeard } = sides[name];
      return { devices, adoption: adoption[name], silent, neverHeard };
    };
    return {
      ...scopeFieldsOf(scope),
      revision: revision.revision,
      percent,
      from: toIso(period.from),
      to: toIso(period.to),
      pilot: sideOf('pilot'),
      rest: sideOf('rest'),
      times,
      warnings: warningsOf(period, times),
    };
  }

  private async timesOf(ids: readonly string[], pilot: StoredRevision, { from, to }: Period): Promise<TimesByBasis> {
    const times: TimesByBasis = { observed: [], predicted: [] };
    if (from >= to) return times;
    const devices = await this.affectedBy(pilot, await findDevices(this.database, ids));
    const owners = devices.map(({ key, deviceState }) => ({
      deviceKeys: [key],
      gathered: times[deviceState.checkpoint.reporting ? 'observed' : 'predicted'],
    }));
    const edges = [from, to];
    const tally = new Tally(edges);
    await scanDigests(this.database, owners, { series: 'changes', edges }, (run, { gathered }) => {
      const ms = tally.clear().add(run).modeTimes(0);
      if (knownMsOf(ms) > 0) gathered.push(ms);
    });
    return times;
  }

  /** A device that would be asked the same on either side would only water the difference down. */
  private async affectedBy(pilot: StoredRevision, devices: StoredDevice[]): Promise<StoredDevice[]> {
    const othersOf = (device: StoredDevice) => chainOf(device).filter((scope) => !isSameScope(scope, pilot.scope));
    const revisionsOf = indexByScope(await findPresentRevisions(this.database, devices.flatMap(othersOf)));
    return devices.filter((device) => {
      const others = givenTo(device.id, revisionsOf(othersOf(device)));
      const settingsWith = (lot: number) => mergePolicies([...others, ...givenToLot(lot, [pilot])]).settings;
      return !isSameSettings(settingsWith(-Infinity), settingsWith(Infinity));
    });
  }
}
