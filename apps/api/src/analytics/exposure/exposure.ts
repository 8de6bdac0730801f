import type { PackageExposure } from '#contract';
import { byPackage, FLEET, groupScope, indexByScope } from '#rules';
import type { PastEntry, PastMembership } from '#store/analytics';
import { PHASE, Tally, type DigestRun } from '#timeline/digest';
import type { Period } from '../periods.js';
import { exemptPackages, NO_LISTS, type OwnLists } from './exempt-packages.js';

/** The plans are settled and dropped at this number, since in the worst case no two devices share one. */
const MAX_PLANS = 2000;

/** All that sets one device's whitelist apart from the fleet's, over the period. */
export interface WhitelistHistory {
  memberships: readonly PastMembership[];
  entries: readonly PastEntry[];
  lists: readonly OwnLists[];
}

/** A set of exempt packages, and the idle that was spent under it. */
interface Exemptions {
  number: number;
  packages: Set<string>;
  lightMs: number;
  deepMs: number;
}

/** The period cut wherever a whitelist changed, for all the devices whose whitelist went the same way. */
interface Plan {
  /** For each bucket of the tally. */
  exemptions: Exemptions[];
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
  private readonly exemptions = new Map<string, Exemptions>();
  private readonly totals = new Map<string, PackageExposure>();

  /** `entries` are those of the fleet and of groups. */
  constructor(
    entries: readonly PastEntry[],
    private readonly period: Period,
  ) {
    this.entriesOf = indexByScope(entries);
    this.groups = [...new Set(entries.filter(({ scope }) => scope.kind === 'group').map(({ scope }) => scope.name))];
  }

  /** `systemLists` has the packages of each hash in the history. */
  add(run: DigestRun, history: WhitelistHistory, systemLists: ReadonlyMap<string, string[]>): void {
    const signature = JSON.stringify([
      history.memberships.map(({ group, from, to }) => [group, from, to]),
      history.entries.map((entry) => [entry.package, entry.tier, entry.from, entry.to]),
      history.lists,
    ]);
    if (this.plans.size >= MAX_PLANS) this.settle();
    const plan = this.plans.get(signature) ?? this.planOf(history, systemLists);
    this.plans.set(signature, plan);
    plan.tally.add(run);
    plan.devices++;
  }

  /** The most idle time first. */
  packages(): PackageExposure[] {
    this.settle();
    return [...this.totals.values()].sort((a, b) => b.lightMs + b.deepMs - a.lightMs - a.deepMs || byPackage(a, b));
  }

  private planOf(history: WhitelistHistory, systemLists: ReadonlyMap<string, string[]>): Plan {
    const { memberships, entries, lists } = history;
    const wider = this.entriesOf([FLEET, ...memberships.map(({ group }) => groupScope(group))]);
    const widerEdges = new Set([this.period, ...wider].flatMap(({ from, to }) => [from, to]));
    const ownEdges = [...memberships, ...entries].flatMap(({ from, to }) => [from, to]);
    const edges = [...new Set([...widerEdges, ...ownEdges, ...lists.map(({ from }) => from)])].sort((a, b) => a - b);

    let widerSince = this.period.from;
    const exemptions = edges.slice(0, -1).map((at) => {
      if (widerEdges.has(at)) widerSince = at;
      const group = memberships.find(holdsAt(at))?.group;
      const own = entries.filter(holdsAt(at));
      const { system, user } = lists.findLast(({ from }) => from <= at) ?? NO_LISTS;
      // Devices report at times of their own, so they seldom share a plan. They do share what it is made of.
      const signature = JSON.stringify([
        widerSince,
        group,
        own.map((entry) => [entry.package, entry.tier]),
        system,
        user,
      ]);
      return this.exemptionsOf(signature, () => {
        const shared = this.entriesOf(group === undefined ? [FLEET] : [FLEET, groupScope(group)]).filter(holdsAt(at));
        return exemptPackages([...shared, ...own], { system: systemLists.get(system ?? '') ?? [], user });
      });
    });
    return { exemptions, tally: new Tally(edges), devices: 0 };
  }

  private exemptionsOf(signature: string, packagesOf: () => Set<string>): Exemptions {
    const known = this.exemptions.get(signature);
    if (known) return known;
    const exemptions = { number: this.exemptions.size, packages: packagesOf(), lightMs: 0, deepMs: 0 };
    this.exemptions.set(signature, exemptions);
    return exemptions;
  }

  private settle(): void {
    for (const { exemptions, tally } of this.plans.values()) {
      for (const [bucket, spent] of exemptions.entries()) {
        spent.lightMs += tally.timeIn(bucket, PHASE.light);
        spent.deepMs += tally.timeIn(bucket, PHASE.deep);
      }
    }
    for (const { packages, lightMs, deepMs } of this.exemptions.values()) {
      for (const name of packages) {
        const total = this.totalOf(name);
        total.lightMs += lightMs;
        total.deepMs += deepMs;
      }
    }
    this.countDevices();
    this.plans.clear();
    this.exemptions.clear();
  }

  /** A device counts once for a package, under however many of its sets that was exempt. */
  private countDevices(): void {
    const alike = new Map<string, { sets: Exemptions[]; devices: number }>();
    for (const { exemptions, devices } of this.plans.values()) {
      const sets = [...new Set(exemptions)];
      const signature = sets.map(({ number }) => number).join();
      alike.set(signature, { sets, devices: devices + (alike.get(signature)?.devices ?? 0) });
    }
    for (const { sets, devices } of alike.values())
      for (const name of new Set(sets.flatMap(({ packages }) => [...packages]))) this.totalOf(name).devices += devices;
  }

  private totalOf(name: string): PackageExposure {
    const total = this.totals.get(name) ?? { package: name, devices: 0, lightMs: 0, deepMs: 0 };
    this.totals.set(name, total);
    return total;
  }
}
