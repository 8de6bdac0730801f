import {
  deviceId,
  type listRejections as listRoute,
  type RequestOf,
  type ResponseOf,
  toIso,
  type Device,
} from '#contract';
import { type Caller, decodeCursor, notFound, ProblemException, toPage } from '#platform/http';
import { Settings } from '#platform/settings';
import { Database } from '#store/database';
import { findDevice, findRejection, listRejections, type StoredDevice } from '#store/devices';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { viewDevice } from './device-view.js';

@Injectable()
export class DevicesService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** The stored device, or a 404. */
  async require(id: string): Promise<StoredDevice> {
    const device = await findDevice(this.database, id);
    if (!device) throw notFound('device', id);
    return device;
  }

  async get(id: string): Promise<Device> {
    const device = await findDevice(this.database, id);
    if (device) return viewDevice(device, this.settings.moment());
    const missing = notFound('device', id);
    const rejection = await findRejection(this.database, id);
    if (!rejection) throw missing;
    const detail = `${missing.message} No event with this id has been accepted. The last was rejected: ${rejection.reason}`;
    throw new ProblemException(404, detail, { lastRejection: { ...rejection, at: toIso(rejection.at) } });
  }

  async rejections(
    { territory }: Caller,
    { from, cursor, limit }: RequestOf<typeof listRoute>['query'],
  ): Promise<ResponseOf<typeof listRoute>> {
    const after = decodeCursor(cursor, z.tuple([z.int(), deviceId]));
    const rows = await listRejections(this.database, { since: from, after, limit: limit + 1, territory });
    return toPage(
      rows,
      limit,
      (row) => [row.at, row.deviceId],
      (row) => ({ ...row, at: toIso(row.at) }),
    );
  }
}
