import { EventEmitter, once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Fleet, SentEvent } from './fleet.js';
import type { Pipeline } from './services.js';

const POLL_MS = 200;
const STALL_MS = 120_000;

export interface Load {
  /** The events of the next request, or null when there are no more. */
  nextRequest(): SentEvent[] | null;
  connections: number;
  /** Sending pauses while this many events are uncommitted, so the queue is never empty and never grows without end. */
  window: number;
}

/** Sends as fast as the pipeline commits. The clock stops when the last event is committed. */
export async function drive(
  { ingest, controller }: Pipeline,
  load: Load,
): Promise<{ events: number; perSecond: number }> {
  const storedBefore = await controller.metric('events_stored_total');
  const startedAt = performance.now();
  let [sent, committed, progressAt] = [0, 0, startedAt];
  let sending = true;
  const polls = new EventEmitter().setMaxListeners(0);

  async function send(): Promise<void> {
    while (sending) {
      if (sent - committed >= load.window) {
        await once(polls, 'done');
        continue;
      }
      const events = load.nextRequest();
      if (!events) return;
      sent += events.length;
      const receipt = await ingest.request('/v1/events', JSON.stringify(events.length === 1 ? events[0] : events));
      if (!receipt.includes('"rejected":[]')) throw new Error(`Events were rejected: ${receipt}`);
    }
  }

  async function follow(): Promise<void> {
    while (sending || committed < sent) {
      await delay(sending ? POLL_MS : POLL_MS / 4);
      const stored = (await controller.metric('events_stored_total')) - storedBefore;
      if (stored > committed) progressAt = performance.now();
      else if (performance.now() - progressAt > STALL_MS)
        throw new Error(`Only ${stored} of ${sent} events were committed.`);
      committed = stored;
      polls.emit('done');
    }
  }

  const senders = Promise.all(Array.from({ length: load.connections }, send));
  await Promise.all([senders.then(() => (sending = false)), follow()]).finally(() => (sending = false));
  return { events: sent, perSecond: (sent * 1000) / (performance.now() - startedAt) };
}

/** Requests of the fleet's live mix, for a time. */
export function liveRequests(fleet: Fleet, eventsPerRequest: number, seconds: number): Load['nextRequest'] {
  let endsAt: number | undefined;
  return () => {
    endsAt ??= performance.now() + seconds * 1000;
    return performance.now() < endsAt ? Array.from({ length: eventsPerRequest }, () => fleet.next()) : null;
  };
}

/** Sends what `make` gives for 0 to `count` - 1, in large requests. */
export async function fill(pipeline: Pipeline, count: number, make: (index: number) => SentEvent[]): Promise<void> {
  let index = 0;
  function nextRequest(): SentEvent[] | null {
    const events: SentEvent[] = [];
    while (index < count && events.length < 2000) events.push(...make(index++));
    return events.length > 0 ? events : null;
  }
  await drive(pipeline, { nextRequest, connections: 1, window: 30_000 });
}

/** Lets devices join until the fleet has `size`. */
export function grow(pipeline: Pipeline, fleet: Fleet, size: number): Promise<void> {
  return fill(pipeline, size - fleet.size, () => fleet.join());
}
