import type { SyncAnswer } from '#contract';
import { type Caller, notFound, ProblemException } from '#platform/http';
import { Settings } from '#platform/settings';
import { Database } from '#store/database';
import { findDevice } from '#store/devices';
import { createDevices } from '#store/groups';
import { editPlacement } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { checkEvents, IngestService } from '../../../ingest/src/index.js';
import { CommandsService } from '../commands/commands.service.js';
import { DesiredService } from '../desired/desired.service.js';
import { DumpsService } from './dumps.service.js';
import { checkSync, readSync, type CheckedSync } from './sync-request.js';

/** A dump tells of this many changes at most. */
const EVENTS_IN_DUMP = 100;

@Injectable()
export class SyncService {
  constructor(
    private readonly ingest: IngestService,
    private readonly dumps: DumpsService,
    private readonly commands: CommandsService,
    private readonly desired: DesiredService,
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Every step can be repeated, so a request that fails half-way is simply sent again. */
  async sync(caller: Caller, id: string, body: unknown, wait: boolean): Promise<SyncAnswer> {
    const parts = readSync(body);
    const { events = [], dumps = [], acks = [] } = parts;
    return this.ingest.withRoom(
      events.length + acks.length + EVENTS_IN_DUMP * dumps.length,
      () => checkSync(id, parts, Date.now()),
      (request) => this.answer(caller, id, request, wait),
    );
  }

  private async answer(caller: Caller, id: string, request: CheckedSync, wait: boolean): Promise<SyncAnswer> {
    if (caller.role !== 'device') await this.register(caller, id);
    const [, wanted] = await Promise.all([
      this.takeEvents(caller, id, request, wait),
      this.takeOutcomes(caller, id, request).then(() => this.desired.gather(id)),
    ]);
    if (!wanted) throw notFound('device', id);

    const desiredTag = wanted.etag.slice(1, -1);
    return {
      now: Date.now(),
      accepted: request.events.length,
      rejected: request.rejected,
      desiredTag,
      desired: desiredTag === request.desiredTag ? undefined : wanted.desired,
    };
  }

  /** A device that has a key of its own exists already. */
  private async register(caller: Caller, id: string): Promise<void> {
    if (await findDevice(this.database, id)) return;
    await editPlacement(this.database, caller, (edit) => createDevices(edit, [id], this.settings.silenceMs));
  }

  /** Queues the events, with those that the dumps add. */
  private async takeEvents(
    caller: Caller,
    id: string,
    { source, events, dumps, rejected, faults }: CheckedSync,
    wait: boolean,
  ): Promise<void> {
    const read = dumps.length > 0 ? await this.dumps.read(id, source, dumps, events) : undefined;
    const news = read?.news ?? [];
    // A dump is a device's word like any other, and gets round no limit on events.
    const added = checkEvents(
      news.map(({ event: { at, body } }) => ({ deviceId: id, at, source, ...body })),
      Date.now(),
      id,
    );
    for (const { index, reason } of added.rejected) {
      rejected.push({ part: 'dumps', index: news[index]?.index ?? 0, reason });
    }
    await this.ingest.admit(
      {
        events: [...events, ...added.events],
        rejected: rejected.filter(({ part }) => part === 'events'),
        faults: [...faults, ...added.faults],
      },
      { caller, wait, sender: id },
    );
    await read?.markAsRead();
  }

  private async takeOutcomes(caller: Caller, id: string, { acks, report, rejected }: CheckedSync): Promise<void> {
    for (const { index, id: commandId, ...ack } of acks) {
      try {
        await this.commands.acknowledge(caller, id, commandId, ack);
      } catch (error) {
        if (!(error instanceof ProblemException) || ![400, 404].includes(error.status)) throw error;
        rejected.push({ part: 'acks', index, reason: error.message });
      }
    }
    if (report) await this.desired.saveApplyReport(caller, id, report);
  }
}
