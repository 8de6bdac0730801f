import { deviceId, type Device, deviceSheet, type listLabels, type Page, type ResponseOf } from '#contract';
import { conflict, decodeCursor, PageBuilder } from '#platform/http';
import { Settings } from '#platform/settings';
import { isWithin, matchesDoubt, type Territory } from '#rules';
import { Database } from '#store/database';
import {
  type DeviceFilter,
  findDevices,
  listCandidates,
  listLabelNames,
  type Position,
  sortsByNumber,
  summariseLabels,
} from '#store/devices';
import { Injectable } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { viewDevice } from './device-view.js';

/** The most devices at a time, since labels can be long. */
const READ_SIZE = 350;
/** Each read of ids may sort the whole fleet, so any after the first takes many. */
const IDS_PER_READ = 20_000;
/** With the other columns, no more than an inventory may have. */
const MAX_LABEL_COLUMNS = 900;

export interface Listing extends DeviceFilter {
  sort: string;
  limit: number;
  cursor?: string;
}

function matchesState(device: Device, filter: DeviceFilter, now: number): boolean {
  const { mode, deep, light, state, presence, contact, doubt, reachableWithinMs, unreachableForMs } = filter;
  const waitMs = device.reachableAt === null ? Infinity : Date.parse(device.reachableAt) - now;
  const codes = device.doubts.map(({ code }) => code);
  return (
    (!mode || device.mode === mode) &&
    (!deep || device.deep === deep) &&
    (!light || device.light === light) &&
    (!state || device.deep === state || device.light === state) &&
    (!presence || device.presence === presence) &&
    (!contact || device.contact === contact) &&
    (!doubt || matchesDoubt(codes, doubt)) &&
    (reachableWithinMs === undefined || waitMs <= reachableWithinMs) &&
    (unreachableForMs === undefined || waitMs > unreachableForMs)
  );
}

/** A cursor names its order, in which alone it means anything. That of the plain list is just an id. */
function startOf({ sort, cursor }: Listing): Position | undefined {
  const value = (sortsByNumber(sort) ? z.number() : z.string().refine((text) => !text.includes('\0'))).nullable();
  const sorted = z.tuple([z.literal(sort), deviceId, value]).transform(([, id, at]) => ({ id, value: at }));
  return decodeCursor(cursor, sort === 'id' ? deviceId.transform((id) => ({ id, value: id })) : sorted);
}

@Injectable()
export class DeviceListService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async page(listing: Listing): Promise<Page<Device>> {
    const { sort, limit } = listing;
    const page = new PageBuilder<Device>(limit);
    for await (const part of this.scan(listing, startOf(listing), limit + 1)) {
      for (const { device, id, value } of part) {
        if (!page.add(device, sort === 'id' ? id : [sort, id, value])) return page.finish();
      }
    }
    return page.finish();
  }

  /** Every match from the cursor on. Bad input is found before the first byte, and so is still answered as a problem. */
  async csv(listing: Listing): Promise<AsyncIterable<string>> {
    const labelNames = await listLabelNames(this.database, listing, MAX_LABEL_COLUMNS + 1);
    if (labelNames.length > MAX_LABEL_COLUMNS)
      throw conflict(`These devices have over ${MAX_LABEL_COLUMNS} different labels. Export fewer at a time.`);
    const { headers, cellsOf, options } = deviceSheet(labelNames);
    // In any order but by id, a device that changed between two reads of ids would be left out or come twice.
    const isById = listing.sort.replace(/^-/, '') === 'id';
    const parts = this.scan(listing, startOf(listing), isById ? IDS_PER_READ : Number.MAX_SAFE_INTEGER);
    async function* chunks(): AsyncGenerator<string> {
      yield stringify([headers]);
      for await (const part of parts) {
        const lines = part.map(({ device }) => cellsOf(device));
        if (lines.length > 0) yield stringify(lines, options);
      }
    }
    return chunks();
  }

  async labels(territory?: Territory): Promise<ResponseOf<typeof listLabels>> {
    return { items: await summariseLabels(this.database, { territory }) };
  }

  /** The ids of all matches in order, or null if there are over `limit`. */
  async ids(filter: DeviceFilter, limit: number): Promise<string[] | null> {
    const { now } = this.settings.moment();
    const candidates = await listCandidates(this.database, filter, { sort: 'id', limit: limit + 1, now });
    if (candidates.length > limit) return null;
    const confirmed = new Set<string>();
    const outdated = candidates.filter(({ isOutdated }) => isOutdated);
    for await (const part of this.read(outdated, filter)) for (const { id } of part) confirmed.add(id);
    return candidates.filter(({ id, isOutdated }) => !isOutdated || confirmed.has(id)).map(({ id }) => id);
  }

  /** A device that was out of date may not match once it is advanced, so filling a page can take more than one read. */
  private async *scan(listing: Listing, start: Position | undefined, firstSize: number) {
    for (let [after, limit] = [start, firstSize]; ; limit = IDS_PER_READ) {
      const { now } = this.settings.moment();
      const candidates = await listCandidates(this.database, listing, { sort: listing.sort, after, limit, now });
      yield* this.read(candidates, listing);
      after = candidates[limit - 1];
      if (!after) return;
    }
  }

  private async *read(positions: readonly Position[], filter: DeviceFilter) {
    for (let done = 0; done < positions.length; done += READ_SIZE) {
      const part = positions.slice(done, done + READ_SIZE);
      const stored = await findDevices(
        this.database,
        part.map(({ id }) => id),
      );
      const moment = this.settings.moment();
      const devices = new Map(stored.map((device) => [device.id, viewDevice(device, moment)]));
      yield part.flatMap(({ id, value }) => {
        const device = devices.get(id);
        const matches = device && isWithin(filter.territory, device) && matchesState(device, filter, moment.now);
        return matches ? { id, value, device } : [];
      });
    }
  }
}
