import type { Adoption, AdoptionCounts, listFleetAdoption, RequestOf, ResponseOf } from '#contract';
import { decodeCursor, ProblemException, toPage } from '#platform/http';
import {
  type PilotSide,
  describeScope,
  effectiveEntries,
  givenToLot,
  mergePolicies,
  type Scope,
  type Territory,
  type Wanted,
  widestFirst,
} from '#rules';
import { Database } from '#store/database';
import {
  type Alike,
  type AlikeQuery,
  findDevicesWithWords,
  type Outline,
  scanAlikeInLists,
  scanAlikeInSettings,
} from '#store/desired';
import { findPilotPercents, findPresentRevisions, unlessEmpty } from '#store/policy';
import { countDevicesOf, scopeFieldsOf } from '#store/scopes';
import { findEntries } from '#store/whitelist';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { filterOf, resolveScope } from '../scopes/scopes.js';
import { statusOfEntry } from '../whitelist/entry-view.js';
import { obstaclesIn, type ObstacleTo } from './obstacles.js';
import { type RuleStatus, statusOfPolicy } from './policy-status.js';

/** Hears how far a rule has got on some devices. */
type OnStatus = (alike: Alike, found: RuleStatus) => void;

const NO_ITEMS: Outline = [];

const noDevices = (): AdoptionCounts => ({ applied: 0, pending: 0, waiting: 0, refused: 0, unreported: 0 });

function countInto(counts: AdoptionCounts): OnStatus {
  return ({ devices }, { status }) => (counts[status] += devices);
}

const sideOf = ({ lot }: Alike, percent: number): PilotSide => (lot < percent ? 'pilot' : 'rest');

function queryOf(scope: Scope, territory: Territory | undefined, more?: Partial<AlikeQuery>): AlikeQuery {
  return { filter: filterOf(scope, territory), scopeKind: scope.kind, withKeys: false, percents: [], ...more };
}

/** What devices have themselves reported of the rules. That the model has a rule counts for nothing here. */
@Injectable()
export class AdoptionService {
  constructor(private readonly database: Database) {}

  async count(scope: Scope, territory?: Territory): Promise<Adoption> {
    const { chain } = await resolveScope(this.database, scope);
    const query = queryOf(scope, territory);
    const entries = (await this.entriesOf(chain)).map((entry) => {
      const counts = noDevices();
      return { entry, counts, onStatus: countInto(counts) };
    });
    const policy = noDevices();
    const [devices] = await Promise.all([
      countDevicesOf(this.database, scope, territory),
      this.judgeEntries(query, entries),
      this.judgePolicy(query, chain, countInto(policy)),
    ]);
    const whitelist = entries.map(({ entry, counts }) => ({
      package: entry.package,
      tier: entry.tier,
      ...scopeFieldsOf(entry.scope),
      ...counts,
    }));
    return { ...scopeFieldsOf(scope), devices, whitelist, policy };
  }

  /** Of the policy, apart for the devices of a pilot and for the rest. */
  async countSides(
    scope: Scope,
    territory: Territory | undefined,
    percent: number,
  ): Promise<Record<PilotSide, AdoptionCounts>> {
    const { chain } = await resolveScope(this.database, scope);
    const sides = { pilot: noDevices(), rest: noDevices() };
    await this.judgePolicy(queryOf(scope, territory, { percents: [percent] }), chain, (alike, found) =>
      countInto(sides[sideOf(alike, percent)])(alike, found),
    );
    return sides;
  }

  async list(
    scope: Scope,
    territory: Territory | undefined,
    { package: name, status, side, limit, cursor }: RequestOf<typeof listFleetAdoption>['query'],
  ): Promise<ResponseOf<typeof listFleetAdoption>> {
    const after = decodeCursor(cursor, z.int32().min(0)) ?? 0;
    const { chain } = await resolveScope(this.database, scope);
    const percent = side && (await this.percentOfPilot(scope, chain));
    const query = queryOf(scope, territory, { withKeys: true, percents: percent === undefined ? [] : [percent] });

    let total = 0;
    const first: (RuleStatus & { key: number })[] = [];
    const keepFirst = () => first.sort((one, other) => one.key - other.key).splice(limit + 1);
    const onStatus: OnStatus = (alike, found) => {
      if (percent !== undefined && sideOf(alike, percent) !== side) return;
      if (status !== undefined && found.status !== status) return;
      total += alike.devices;
      for (const key of alike.keys) if (key > after && first.push({ key, ...found }) > 10 * limit) keepFirst();
    };
    if (name === undefined) await this.judgePolicy(query, chain, onStatus);
    else {
      const [entry] = await this.entriesOf(chain, name);
      if (!entry) throw new ProblemException(404, `No entry for ${name} holds for ${describeScope(scope)}.`);
      await this.judgeEntries(query, [{ entry, onStatus }]);
    }
    keepFirst();

    const asked = first.map(({ key, item }) => ({ deviceKey: key, ...item }));
    const devices = await findDevicesWithWords(this.database, asked);
    const rows = first.flatMap(({ key, status, item }) => {
      const device = devices.get(key);
      const setting = name === undefined && item ? item.key : null;
      return device ? { key, item: { ...device, status, setting } } : [];
    });
    return {
      ...toPage(
        rows,
        limit,
        ({ key }) => key,
        ({ item }) => item,
      ),
      total,
    };
  }

  private async percentOfPilot(scope: Scope, chain: Scope[]): Promise<number> {
    const revisions = widestFirst(await findPresentRevisions(this.database, chain));
    const percent = revisions.findLast(({ policy }) => policy.percent !== undefined)?.policy.percent;
    if (percent === undefined) throw new ProblemException(404, `No pilot is running for ${describeScope(scope)}.`);
    return percent;
  }

  private async entriesOf(chain: Scope[], name?: string) {
    const now = Date.now();
    return effectiveEntries(await findEntries(this.database, chain, now, name), now);
  }

  private async judgeEntries(query: AlikeQuery, entries: { entry: Wanted; onStatus: OnStatus }[]): Promise<void> {
    if (entries.length === 0) return;
    const packages = entries.map(({ entry }) => entry.package);
    const obstacles = new WeakMap<object, ObstacleTo>();
    await scanAlikeInLists(this.database, query, packages, (alike) => {
      const items = alike.outline ?? NO_ITEMS;
      const obstacleTo = obstacles.get(items) ?? obstaclesIn({ items });
      obstacles.set(items, obstacleTo);
      entries.forEach(({ entry, onStatus }, index) => {
        if ((alike.overrides[index] ?? entry.tier) !== entry.tier) return;
        const status = statusOfEntry(entry, alike.lists, obstacleTo);
        onStatus(alike, {
          status,
          item: status === 'applied' ? undefined : { kind: 'whitelist', key: entry.package },
        });
      });
    });
  }

  private async judgePolicy(query: AlikeQuery, chain: Scope[], onStatus: OnStatus): Promise<void> {
    const wider = await findPresentRevisions(this.database, chain);
    if (wider.length === 0) return;
    // A policy that was removed is still to be taken off the devices.
    const isRemoved = !wider.some(({ policy }) => unlessEmpty(policy));
    const ofWider = wider.flatMap(({ policy }) => policy.percent ?? []);
    const percents = [...query.percents, ...ofWider, ...(await findPilotPercents(this.database))];
    await scanAlikeInSettings(this.database, { ...query, percents }, (alike) => {
      const given = givenToLot(alike.lot, wider);
      if (!isRemoved && !given.some(({ policy }) => unlessEmpty(policy))) return;
      const ofScope = mergePolicies(given).settings;
      const ofDevice = mergePolicies([...given, ...givenToLot(alike.lot, alike.narrower)]).settings;
      const found = statusOfPolicy({ ofScope, ofDevice }, alike.setup, alike.outline);
      if (found) onStatus(alike, found);
    });
  }
}
