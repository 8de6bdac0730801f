import { Background, Metrics } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { Queues } from '#queue/connection';
import { EventQueue } from '#queue/events';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { readLimits, type BacklogLimit } from './limit-settings.js';

const POLL_INTERVAL_MS = 500;
/** A Redis at its `maxmemory` refuses the workers' writes too, so some room must stay for them to empty it. */
const USABLE_SHARE = 0.8;
/** With fewer batches queued than this, whatever fills a Redis is not ours. */
const FEW_BATCHES = 16;

/** Watches how much is queued and not yet committed. It is polled, so that a request need only read a flag. */
@Injectable()
export class Backlog implements OnApplicationBootstrap {
  full = false;
  private readonly limit: BacklogLimit;

  constructor(
    private readonly events: EventQueue,
    private readonly queues: Queues,
    private readonly background: Background,
    settings: Settings,
    metrics: Metrics,
  ) {
    this.limit = readLimits(settings).backlog;
    metrics.gauge('backlog_batches', 'Batches of events that are queued and not yet committed.', () => events.backlog());
  }

  onApplicationBootstrap(): void {
    this.background.repeat('backlog check', POLL_INTERVAL_MS, async () => {
      const batches = await this.events.backlog();
      this.full = batches >= this.limit.batches || (batches >= FEW_BATCHES && (await this.isMemoryShort()));
    });
  }

  private async isMemoryShort(): Promise<boolean> {
    return (await this.queues.memory()).some(
      ({ usedBytes, maxBytes }) => usedBytes >= Math.min(this.limit.memoryBytes, (maxBytes ?? Infinity) * USABLE_SHARE),
    );
  }
}
