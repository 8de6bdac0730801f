import { setTimeout as delay } from 'node:timers/promises';
import { Background, Log } from '#platform/runtime';
import { partialTicket, type EventBatch } from '#queue/events';
import { Database, signal, type Sql } from '#store/database';
import { newestWaiting, type Outcome } from '#store/timelines';
import { Injectable } from '@nestjs/common';

/** PostgreSQL refuses a longer one. */
const MAX_SIGNAL_BYTES = 7999;
const POLL_INTERVAL_MS = 50;
/** No request waits for longer than this. */
const MAX_WAIT_MS = 10_000;

/** The tickets of the batches, each with those of its devices that wait for a repair. */
function ticketsOf(batches: readonly EventBatch[], outcome: Outcome): { ticket: string; waiting: string[] }[] {
  const waiting = new Set(outcome.waiting);
  return batches.flatMap(({ ticket, events }) =>
    ticket === null ? [] : { ticket, waiting: [...new Set(events.map(([id]) => id).filter((id) => waiting.has(id)))] },
  );
}

function topicOf({ ticket, waiting }: { ticket: string; waiting: string[] }): string | [] {
  if (waiting.length === 0) return ticket;
  const topic = `${partialTicket(ticket)} ${JSON.stringify(waiting)}`;
  return Buffer.byteLength(topic) <= MAX_SIGNAL_BYTES ? topic : [];
}

/** Answers the requests that wait for their commit, each of which listens for the ticket of its batch. */
@Injectable()
export class Tickets {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly log: Log,
  ) {}

  /** Call in the batches' transaction. It answers for all devices but those that wait for a repair. */
  signalOnCommit(sql: Sql, batches: readonly EventBatch[], outcome: Outcome): Promise<void> {
    return signal(sql, ticketsOf(batches, outcome).flatMap(topicOf));
  }

  /** Call after that has committed. */
  signalTheRest(batches: readonly EventBatch[], outcome: Outcome): void {
    for (const { ticket, waiting } of ticketsOf(batches, outcome)) {
      if (waiting.length > 0) this.signalWhenRepaired(ticket, waiting);
    }
  }

  /** Answers once all that waits now for these devices is in their timelines. */
  signalWhenRepaired(ticket: string, ids: readonly string[]): void {
    this.waitAndSignal(ticket, ids).catch((error: unknown) => {
      if (!this.background.signal.aborted) this.log.failure('a waiting request could not be answered', error);
    });
  }

  private async waitAndSignal(ticket: string, ids: readonly string[]): Promise<void> {
    const givesUpAt = performance.now() + MAX_WAIT_MS;
    let lastId = await newestWaiting(this.database, ids);
    while (lastId !== null) {
      if (performance.now() > givesUpAt) return;
      await delay(POLL_INTERVAL_MS, undefined, { signal: this.background.signal });
      lastId = await newestWaiting(this.database, ids, lastId);
    }
    await signal(this.database, [ticket]);
  }
}
