import { postEvents, syncDevice } from '#contract';
import { Backlog } from '#platform/health';
import { Log } from '#platform/runtime';
import { settleWithin } from '#queue/connection';
import type { QueuedHearing } from '#queue/events';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Batcher } from './batcher.js';
import type { Fault } from './check-events.js';

const MAX_IN_HAND = 50_000;
const MAX_REASON_LENGTH = 300;
const SHUTDOWN_TIMEOUT_MS = 2000;
/** A request to one of these that succeeds has queued an event or a hearing of its sender already. */
const EVENT_URLS = new Set([postEvents, syncDevice].map(({ path }) => path.replace('{id}', ':id')));

/** A reason may quote what was sent, and PostgreSQL takes neither NUL nor half a surrogate pair. */
function storable(reason: string): string {
  return reason.slice(0, MAX_REASON_LENGTH).replaceAll(/[\p{Cc}\p{Cs}]/gu, ' ');
}

/** One hearing for each device that had events rejected, with the last reason. */
export function hearingsOf(faults: readonly Fault[]): QueuedHearing[] {
  const last = new Map<string, { reason: string; count: number }>();
  for (const { deviceId, reason } of faults) {
    if (deviceId !== null) last.set(deviceId, { reason, count: (last.get(deviceId)?.count ?? 0) + 1 });
  }
  return Array.from(last, ([deviceId, { reason, count }]) => ({
    deviceId,
    rejected: { reason: storable(reason), count },
  }));
}

/** Tells the controllers of devices that were heard, though no event of theirs was queued. No request fails for that. */
@Injectable()
export class Hearings implements OnModuleInit, OnApplicationShutdown {
  private readonly underWay = new Set<Promise<unknown>>();
  private inHand = 0;

  constructor(
    private readonly batcher: Batcher,
    private readonly backlog: Backlog,
    private readonly host: HttpAdapterHost,
    private readonly log: Log,
  ) {}

  onModuleInit(): void {
    this.host.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, done) => {
      const deviceId = request.caller?.deviceId;
      if (deviceId && !(reply.statusCode < 300 && EVENT_URLS.has(request.routeOptions.url ?? '')))
        void this.note([{ deviceId }], false);
      done();
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await settleWithin(SHUTDOWN_TIMEOUT_MS, [...this.underWay]);
  }

  /** With `wait` it resolves once they are committed, and otherwise at once. It never rejects. */
  async note(hearings: readonly QueuedHearing[], wait: boolean): Promise<void> {
    if (hearings.length === 0 || this.backlog.full || this.inHand + hearings.length > MAX_IN_HAND) return;
    this.inHand += hearings.length;
    const submitted = this.batcher
      .submit(hearings, wait, !wait)
      .catch((error: unknown) => this.log.failure('contact with devices could not be queued', error))
      .finally(() => {
        this.inHand -= hearings.length;
        this.underWay.delete(submitted);
      });
    this.underWay.add(submitted);
    if (wait) await submitted;
  }
}
