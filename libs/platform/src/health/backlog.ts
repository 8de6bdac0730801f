import { Queues } from '#queue/connection';
import { EventQueue } from '#queue/events';
import { Injectable } from '@nestjs/common';
import { Background, Metrics } from '../runtime/index.js';

const POLL_INTERVAL_MS = 500;
/** A Redis at its `maxmemory` refuses the workers' writes too, so some room must stay for them to empty it. */
const USABLE_SHARE = 0.8;
/** With fewer batches queued than this, whatever fills a Redis is not ours. */
const FEW_BATCHES = 16;

export interface BacklogLimit {
  batches: number;
  /** Of any one Redis node. Batches differ in size a thousandfold, so their number alone does not bound it. */
  memoryBytes: number;
}

/** How much is queued and not yet committed. */
@Injectable()
export class Backlog {
  private wasFull = false;
  private demandCheck?: () => void;

  constructor(
    private readonly events: EventQueue,
    private readonly queues: Queues,
    private readonly background: Background,
    metrics: Metrics,
  ) {
    metrics.gauge('backlog_batches', 'Batches of events that are queued and not yet committed.', () =>
      events.backlog(),
    );
  }

  get full(): boolean {
    this.demandCheck?.();
    return this.wasFull;
  }

  /** Keeps `full` up to date, so that a request need only read a flag. */
  watch({ batches: maxBatches, memoryBytes }: BacklogLimit): void {
    this.demandCheck = this.background.repeatOnDemand('backlog check', POLL_INTERVAL_MS, async () => {
      const batches = await this.events.backlog();
      this.wasFull = batches >= maxBatches || (batches >= FEW_BATCHES && (await this.isMemoryShort(memoryBytes)));
      if (this.wasFull) this.demandCheck?.();
    });
  }

  private async isMemoryShort(limitBytes: number): Promise<boolean> {
    return (await this.queues.memory()).some(
      ({ usedBytes, maxBytes }) => usedBytes >= Math.min(limitBytes, (maxBytes ?? Infinity) * USABLE_SHARE),
    );
  }
}
