import type { Difference, listOutOfStep, OutOfStep, Page, RequestOf, ResponseOf } from '#contract';
import { decodeCursor, encodeCursor, PageBuilder } from '#platform/http';
import {
  deviceScope,
  effectiveEntries,
  groupScope,
  indexByScope,
  mergePolicies,
  type Territory,
  whitelistDifferences,
} from '#rules';
import { Database } from '#store/database';
import { findDevices, type FleetFilter } from '#store/devices';
import {
  countPortion,
  countUnreported,
  findApplyReports,
  findReportedLists,
  findDevicesWithLists,
} from '#store/desired';
import { findPresentRevisions, givenTo } from '#store/policy';
import { findEntries } from '#store/whitelist';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { settingDifferences } from '../policy/in-force.js';
import { chainOf, requireVisible } from '../scopes/scopes.js';
import { obstaclesIn } from './obstacles.js';

type Query = RequestOf<typeof listOutOfStep>['query'] & { territory?: Territory };

const DEVICES_PER_READ = 500;
const READS_PER_REQUEST = 10;

@Injectable()
export class OutOfStepService {
  constructor(private readonly database: Database) {}

  async list(query: Query): Promise<ResponseOf<typeof listOutOfStep>> {
    const { group, deviceId, cursor, territory } = query;
    if (group !== undefined) await requireVisible(this.database, territory, groupScope(group));
    if (deviceId !== undefined) await requireVisible(this.database, territory, deviceScope(deviceId));
    const filter = { group, device: deviceId, territory };
    const [page, counts] = await Promise.all([
      this.page(filter, query),
      cursor ? null : countUnreported(this.database, filter),
    ]);
    return { ...page, ...counts };
  }

  private async page(filter: FleetFilter, { limit, cursor, package: name }: Query): Promise<Page<OutOfStep>> {
    const page = new PageBuilder<OutOfStep>(limit);
    let after = decodeCursor(cursor, z.int32().min(0)) ?? 0;
    for (let reads = 0; reads < READS_PER_REQUEST; reads++) {
      const candidates = await findDevicesWithLists(this.database, filter, { after, limit: DEVICES_PER_READ });
      const ids = candidates.map(({ id }) => id);
      const portion = candidates.slice(0, await countPortion(this.database, ids, 'comparison'));
      const found = await this.compare(portion, name);
      for (const { id, key } of portion) {
        const item = found.get(id);
        if (item && !page.add(item, key)) return page.finish();
        after = key;
      }
      if (portion.length === candidates.length && candidates.length < DEVICES_PER_READ) return page.finish();
    }
    return { ...page.finish(), next: encodeCursor(after) };
  }

  async differencesOf(device: { id: string; key: number }): Promise<Difference[]> {
    return (await this.compare([device])).get(device.id)?.differences ?? [];
  }

  /** Those of the devices that are out of step, by id. */
  private async compare(
    candidates: { id: string; key: number }[],
    onlyPackage?: string,
  ): Promise<Map<string, OutOfStep>> {
    const { database } = this;
    const now = Date.now();
    const keys = candidates.map(({ key }) => key);
    const devices = await findDevices(
      database,
      candidates.map(({ id }) => id),
    );
    const scopes = devices.flatMap(chainOf);
    const entriesOf = indexByScope(await findEntries(database, scopes, now));
    const revisionsOf = indexByScope(await findPresentRevisions(database, scopes));
    const reported = await findReportedLists(database, keys);
    const applyReports = await findApplyReports(database, keys);

    const found = new Map<string, OutOfStep>();
    for (const device of devices) {
      const lists = reported.get(device.key)?.lists;
      const obstacleTo = obstaclesIn(applyReports.get(device.key));
      const explained = (difference: Omit<Difference, 'status' | 'detail'>, extra = false): Difference => {
        const obstacle = obstacleTo(difference.kind, difference.key);
        return {
          ...difference,
          status: obstacle?.status ?? (extra ? 'extra' : 'pending'),
          detail: obstacle?.detail ?? null,
        };
      };
      const ofLists = lists ? whitelistDifferences(effectiveEntries(entriesOf(chainOf(device)), now), lists) : [];
      const ofSettings = settingDifferences(
        device.deviceState.checkpoint.setup,
        mergePolicies(givenTo(device.id, revisionsOf(chainOf(device)))).settings,
      );
      const differences = [
        ...ofLists.map(({ package: key, extra, ...sides }) => explained({ kind: 'whitelist', key, ...sides }, extra)),
        ...ofSettings.map((difference) => explained(difference)),
      ].filter(({ key }) => onlyPackage === undefined || key === onlyPackage);
      if (differences.length > 0) found.set(device.id, { deviceId: device.id, group: device.group, differences });
    }
    return found;
  }
}
