import type { PackageExposure } from '#contract';
import { byPackage, deviceScope, effectiveEntries, FLEET, groupScope } from '#rules';
import type { PastEntry, PastMembership, ScannedDevice } from '#store/analytics';
import { indexByScope } from '#rules';
import { PHASE, Tally } from '#timeline/digest';
import type { Period } from './periods.js';

/** The cache of plans is emptied at this size, since in the worst case no two devices share one. */
const MAX_PLANS = 2000;

/** A period cut wherever a device's whitelist changed, for all the devices whose whitelist went the same way. */
interface Plan {
  /** The packages that were exempt, for each bucket of the tally. */
  exempt: string[][];
  tally: Tally;
  devices: number;
}

const holdsAt = (at: number) => (period: Period) => period.from <= at && at < period.to;

/** Adds up, a device at a time, the idle during which each package was exempt. */
export class Exposure {
  /** The groups that have entries. Being in any other is like being in none. */
  readonly groups: string[];
  private readonly entriesOf;
  private readonly plans = new Map<string, Plan>();
  private readonly totals = new Map<string, PackageExposure>();

  constructor(
    entries: readonly PastEntry[],
    private readonly period: Period,
  ) {
    this.entriesOf = indexByScope(entries);
    this.groups = [...new Set(entries.filter(({ scope }) => scope.kind === 'group').map(({ scope }) => scope.name))];
  }

  add(device: ScannedDevice, memberships: readonly PastMembership[]): void {
    const own = this.entriesOf([deviceScope(device.id)]);
    const signature = JSON.stringify([
      memberships.map(({ group, from, to }) => [group, from, to]),
      own.map((entry) => [entry.package, entry.tier, entry.from, entry.to]),
    ]);
    if (this.plans.size >= MAX_PLANS) this.settlePlans();
    const plan = this.plans.get(signature) ?? this.planOf(memberships, own);
    this.plans.set(signature, plan);
    plan.tally.add(device);
    plan.devices++;
  }

  /** The most idle time first. */
  packages(): PackageExposure[] {
    this.settlePlans();
    return [...this.totals.values()].sort((a, b) => b.lightMs + b.deepMs - a.lightMs - a.deepMs || byPackage(a, b));
  }

  private planOf(memberships: readonly PastMembership[], own: readonly PastEntry[]): Plan {
    const wider = this.entriesOf([FLEET, ...memberships.map(({ group }) => groupScope(group))]);
    const times = [this.period, ...memberships, ...wider, ...own].flatMap(({ from, to }) => [from, to]);
    const edges = [...new Set(times)].sort((a, b) => a - b);
    const exempt = edges.slice(0, -1).map((at) => {
      const group = memberships.find(holdsAt(at))?.group;
      const entries = [...this.entriesOf(group === undefined ? [FLEET] : [FLEET, groupScope(group)]), ...own];
      // Of the tiers that an admin can give, only `user` lifts Doze.
      return effectiveEntries(entries.filter(holdsAt(at)), at)
        .filter(({ tier }) => tier === 'user')
        .map((entry) => entry.package);
    });
    return { exempt, tally: new Tally(edges), devices: 0 };
  }

  private settlePlans(): void {
    for (const { exempt, tally, devices } of this.plans.values()) {
      for (const name of new Set(exempt.flat())) this.totalOf(name).devices += devices;
      for (const [bucket, names] of exempt.entries()) {
        for (const total of names.map((name) => this.totalOf(name))) {
          total.lightMs += tally.timeIn(bucket, PHASE.light);
          total.deepMs += tally.timeIn(bucket, PHASE.deep);
        }
      }
    }
    this.plans.clear();
  }

  private totalOf(name: string): PackageExposure {
    const total = this.totals.get(name) ?? { package: name, devices: 0, lightMs: 0, deepMs: 0 };
    this.totals.set(name, total);
    return total;
  }
}
