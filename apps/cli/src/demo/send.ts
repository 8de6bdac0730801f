import { isTransient, pause, retryDelayMs, type Client, type Schemas } from '#client';
import type { DemoEvent } from './outbox.js';

const EVENTS_PER_REQUEST = 4000;
const MAX_ATTEMPTS = 10;

/** Sends in order, and waits for each commit. The events carry their own numbers, which a sender would replace. */
export async function sendEvents(client: Client, events: readonly DemoEvent[], signal: AbortSignal): Promise<void> {
  for (let start = 0; start < events.length; start += EVENTS_PER_REQUEST) {
    const body = events.slice(start, start + EVENTS_PER_REQUEST) as Schemas['Telemetry'][];
    const post = () => client.post('/v1/events', { query: { wait: true }, body, signal });
    const [rejection] = (await withRetries(post, signal)).rejected;
    if (rejection) throw new Error(`The service refused a simulated event: ${rejection.reason}`);
  }
}

async function withRetries<Result>(attempt: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
  for (let failures = 1; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!isTransient(error) || failures === MAX_ATTEMPTS) throw error;
      await pause(retryDelayMs(error, failures), signal);
    }
  }
}
