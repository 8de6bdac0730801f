import type { Receipt } from '#contract';
import { ProblemException, tryLater, type Caller } from '#platform/http';
import { Log, Metrics } from '#platform/runtime';
import { Injectable } from '@nestjs/common';
import { Batcher } from './batcher.js';
import { checkEvents } from './check-events.js';

/** The one way in for telemetry, whether it comes as a request, an imported file or the demo. */
@Injectable()
export class IngestService {
  private readonly accepted;
  private readonly rejected;

  constructor(
    private readonly batcher: Batcher,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.accepted = metrics.counter('events_accepted_total', 'Events that ingest has queued.');
    this.rejected = metrics.counter('events_rejected_total', 'Events that ingest has found invalid.');
  }

  /** Checks events as they are on the wire, and queues the good ones. It never acknowledges what it has not queued. */
  async accept(
    values: readonly unknown[],
    { caller, wait }: { caller?: Caller; wait: boolean },
  ): Promise<{ receipt: Receipt; committed: boolean }> {
    const { events, rejected, forbidden } = checkEvents(values, Date.now(), caller?.deviceId ?? null);
    const receipt = { accepted: events.length, rejected };
    this.rejected.inc(rejected.length);

    const [first] = rejected;
    if (events.length === 0 && first) {
      const detail = `No event was accepted. Event ${first.index}: ${first.reason}`;
      throw new ProblemException(forbidden > 0 ? 403 : 400, detail, receipt);
    }

    const committed = await this.batcher.submit(events, wait).catch((error: unknown) => {
      this.log.failure('events could not be queued', error);
      throw tryLater(503, 'The queue cannot be reached. Send the events again; none will count twice.');
    });
    this.accepted.inc(events.length);
    return { receipt, committed };
  }
}
