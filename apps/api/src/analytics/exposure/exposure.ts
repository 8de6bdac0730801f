import type { PackageExposure } from '#contract';
import { byPackage, FLEET, groupScope, indexByScope } from '#rules';
import type { PastEntry, PastMembership } from '#store/analytics';
import { PHASE, Tally, type DigestRun } from '#timeline/digest';
import { tooMuch, type Period } from '../periods.js';
import { Exemptions } from './exemptions.js';
import { NO_LISTS, type OwnLists } from './own-lists.js';

/** What devices share is settled and dropped at these numbers, since in the worst case they share nothing. */
const MAX_PLANS = 500;
const MAX_EXEMPTIONS = 10_000;
/** The same for long lists: the characters of the plans' signatures, and the names in all exemptions. */
const MAX_PLANS_LENGTH = 4_000_000;
const MAX_NAMES_HELD = 200_000;
/** Beyond these a query is refused, since nothing more can be dropped. */
const MAX_NAMES_OF_A_PLAN = 1_500_000;
const MAX_PACKAGES = 100_000;

/** All that sets one device's whitelist apart from the fleet's, over the period. */
export interface WhitelistHistory {
  memberships: readonly PastMembership[];
  entries: readonly PastEntry[];
  lists: readonly OwnLists[];
}

/** The period cut wherever a whitelist changed, for all the devices whose whitelist went the same way. */
interface Plan {
  /** One for each bucket of the tally. */
  stretches: { exemptions: Exemptions; userList: readonly string[] }[];
  tally: Tally;
  devices: number;
}

const holdsAt = (at: number) => (period: Period) => period.from <= at && at < period.to;

type Idle = Pick<PackageExposure, 'lightMs' | 'deepMs'>;

function addIdle(sum: Idle, { lightMs, deepMs }: Idle): void {
  sum.lightMs += lightMs;
  sum.deepMs += deepMs;
}

/** Adds up, a device at a time, the idle during which each package was exempt. */
export class Exposure {
  /** The groups that have entries. Being in any other is like being in none. */
  readonly groups: string[];
  private readonly entriesOf;
  private readonly plans = new Map<string, Plan>();
  private readonly exemptions = new Map<string, Exemptions>();
  /** The devices that went through the same exemptions, by the numbers of those. */
  private readonly alike = new Map<string, { passed: Exemptions[]; devices: number }>();
  private readonly totals = new Map<string, PackageExposure>();

  private plansLength = 0;
  private namesHeld = 0;
  /** Most of these serve the plans that follow too, so dropping them would only have them made again. */
  private namesOfFirstPlan = 0;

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
    if (this.plans.size >= MAX_PLANS || this.plansLength >= MAX_PLANS_LENGTH) this.settlePlans();
    if (this.exemptions.size >= MAX_EXEMPTIONS || this.alike.size >= MAX_EXEMPTIONS) this.settle();
    let plan = this.plans.get(signature);
    if (!plan) {
      if (this.namesHeld - this.namesOfFirstPlan >= MAX_NAMES_HELD) this.settle();
      plan = this.planOf(history, systemLists);
      this.namesOfFirstPlan ||= this.namesHeld;
      this.plans.set(signature, plan);
      this.plansLength += signature.length;
    }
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
    const stretches = edges.slice(0, -1).map((at) => {
      if (widerEdges.has(at)) widerSince = at;
      const group = memberships.find(holdsAt(at))?.group;
      const own = entries.filter(holdsAt(at));
      const { system, user } = lists.findLast(({ from }) => from <= at) ?? NO_LISTS;
      // Devices report at times of their own, so they seldom share a plan. They do share what it is made of.
      const signature = `${widerSince}\n${group ?? ''}\n${system}\n${own.map((entry) => `${entry.package} ${entry.tier}`).join()}`;
      let exemptions = this.exemptions.get(signature);
      if (!exemptions) {
        const shared = this.entriesOf(group === undefined ? [FLEET] : [FLEET, groupScope(group)]).filter(holdsAt(at));
        exemptions = new Exemptions(this.exemptions.size, [...shared, ...own], systemLists.get(system ?? '') ?? []);
        this.exemptions.set(signature, exemptions);
        this.namesHeld += exemptions.packages.size + shared.length + own.length;
        if (this.namesHeld > MAX_NAMES_OF_A_PLAN) throw tooMuch('a long whitelist changed too often', 'source=reports');
      }
      return { exemptions, userList: user };
    });
    return { stretches, tally: new Tally(edges), devices: 0 };
  }

  private settlePlans(): void {
    for (const plan of this.plans.values()) this.settlePlan(plan);
    this.plans.clear();
    this.plansLength = 0;
  }

  /** Hands a plan's idle and devices on to its exemptions. What only a user list exempts goes straight to the totals. */
  private settlePlan({ stretches, tally, devices }: Plan): void {
    const added = new Set<string>();
    for (const [bucket, { exemptions, userList }] of stretches.entries()) {
      const idle = { lightMs: tally.timeIn(bucket, PHASE.light), deepMs: tally.timeIn(bucket, PHASE.deep) };
      addIdle(exemptions, idle);
      for (const name of userList) {
        if (!exemptions.isAddedByUserList(name)) continue;
        addIdle(this.totalOf(name), idle);
        added.add(name);
      }
    }

    // A device counts once for a package, in however many stretches and for whatever reason that was exempt.
    const passed = [...new Set(stretches.map(({ exemptions }) => exemptions))];
    for (const name of added)
      if (!passed.some(({ packages }) => packages.has(name))) this.totalOf(name).devices += devices;
    const signature = passed.map(({ number }) => number).join();
    this.alike.set(signature, { passed, devices: devices + (this.alike.get(signature)?.devices ?? 0) });
  }

  private settle(): void {
    this.settlePlans();
    for (const exemptions of this.exemptions.values())
      for (const name of exemptions.packages) addIdle(this.totalOf(name), exemptions);
    for (const { passed, devices } of this.alike.values()) {
      const names = new Set<string>();
      for (const { packages } of passed) for (const name of packages) names.add(name);
      for (const name of names) this.totalOf(name).devices += devices;
    }
    this.exemptions.clear();
    this.alike.clear();
    this.namesHeld = this.namesOfFirstPlan = 0;
  }

  private totalOf(name: string): PackageExposure {
    let total = this.totals.get(name);
    if (!total && this.totals.size >= MAX_PACKAGES)
      throw tooMuch(`over ${MAX_PACKAGES} packages were exempt`, 'a filter');
    if (!total) this.totals.set(name, (total = { package: name, devices: 0, lightMs: 0, deepMs: 0 }));
    return total;
  }
}
