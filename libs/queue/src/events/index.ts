import { SHARDS, type DeviceEventBody, type TimelineEvent } from '#timeline';
import type { JobsOptions } from 'bullmq';
import { checkJobVersion, type Queues } from '../connection/index.js';

const FORMAT_VERSION = 1;
/** How many jobs of a shard a controller holds at once, so that small ones can share a transaction. */
const JOBS_IN_HAND = 48;

/** A batch has been acknowledged, so it is never given up, however long an outage lasts. */
const NEVER_GIVE_UP: JobsOptions = {
  attempts: 1_000_000_000,
  backoff: { type: 'fixed', delay: 1000 },
  removeOnComplete: true,
  stackTraceLimit: 1,
};

export interface QueuedEvent extends TimelineEvent<DeviceEventBody> {
  deviceId: string;
}

/** An event as a job holds it, without the names of its fields. */
export type PackedEvent = [
  deviceId: string,
  at: number,
  seq: number | null,
  source: string | null,
  tie: number,
  body: DeviceEventBody,
];

export function packEvent({ deviceId, at, seq, source, tie, body }: QueuedEvent): PackedEvent {
  return [deviceId, at, seq, source, tie, body];
}

/** Says that a device made a request of which no event was accepted. That counts as contact too. */
export interface QueuedHearing {
  deviceId: string;
  rejected?: { reason: string; count: number };
}

/** Events of one shard, from any number of requests. */
export interface EventBatch {
  events: PackedEvent[];
  /** A job of release 0.1.0 has none. */
  hearings?: QueuedHearing[];
  receivedAt: number;
  /** The signal to send on commit, if a request waits for that. */
  ticket: string | null;
}

/**
 * The signal that a batch is committed but for some devices, which wait for a repair. Its detail lists those as JSON. The
 * ticket itself follows once they are repaired.
 */
export function partialTicket(ticket: string): string {
  return `${ticket}-partial`;
}

interface EventJob extends EventBatch {
  version: number;
}

/** What a controller is about to commit of a batch. */
export interface Step {
  /** Null for the whole batch. */
  deviceId: string | null;
  /** How many controllers have died in this step before. */
  deaths: number;
}

/** One controller's turn at a batch. */
export interface Attempt {
  /** How often a controller has died or frozen with the batch in hand. */
  stalls: number;
  /** What an earlier attempt noted last. */
  unfinishedStep: Step | null;
  /** Keeps the step in the job, where it outlasts this process. */
  note(step: Step | null): Promise<void>;
}

/** Carries telemetry from ingest to the controllers, with a queue a shard. Delivery is at least once, in any order. */
export class EventQueue {
  constructor(private readonly queues: Queues) {}

  async add(shard: number, batch: EventBatch): Promise<void> {
    const job: EventJob = { version: FORMAT_VERSION, ...batch };
    await this.queues.producer<EventJob>(nameOf(shard)).add('events', job, NEVER_GIVE_UP);
  }

  /** A batch counts as done when `handle` resolves. It is called again before that, with further batches. */
  consume(shard: number, handle: (batch: EventBatch, attempt: Attempt) => Promise<void>): void {
    this.queues.consume<EventJob>(
      nameOf(shard),
      async (job) => {
        checkJobVersion(job.data.version, FORMAT_VERSION);
        await handle(job.data, {
          stalls: job.stalledCounter,
          unfinishedStep: typeof job.progress === 'object' ? (job.progress as Step | null) : null,
          note: (step) => job.updateProgress(step ?? 0),
        });
      },
      { concurrency: JOBS_IN_HAND },
    );
  }

  /** How many batches are not committed yet. */
  async backlog(): Promise<number> {
    const counts = await Promise.all(
      SHARDS.map((shard) => this.queues.producer(nameOf(shard)).getJobCounts('waiting', 'active', 'delayed')),
    );
    return counts.flatMap((count) => Object.values(count)).reduce((total, count) => total + count, 0);
  }
}

function nameOf(shard: number): string {
  return `events-${shard}`;
}
