import { setTimeout as delay } from 'node:timers/promises';
import { SHARD_COUNT } from '#timeline';
import { checkJobVersion, type Queues } from '../connection/index.js';

const FORMAT_VERSION = 1;
const NAME = 'alarms';
export const SLOT_MS = 100;
/** No alarm is set beyond the next whole minute, which bounds their number whatever the size of the fleet. */
const HORIZON_MS = 60_000;

interface AlarmJob {
  version: number;
  shard: number;
  at: number;
}

/**
 * The time of the alarm for something due at `dueAt`: never before it, unless it lies beyond the horizon. It is always
 * in the future, because adding the id of a job that is running would silently do nothing.
 */
function alarmTime(dueAt: number, now: number): number {
  const horizon = (Math.floor(now / HORIZON_MS) + 1) * HORIZON_MS;
  return Math.min(Math.ceil(Math.max(dueAt, now + 1) / SLOT_MS) * SLOT_MS, horizon);
}

/**
 * The alarms: a delayed job for each shard and slot. An alarm only says "look now". Whoever handles it sets the next
 * for the shard's earliest deadline, so each commit need only set one for the earliest deadline that it wrote.
 */
export class AlarmQueue {
  constructor(
    private readonly queues: Queues,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Call after the commit that wrote the deadlines. It does not reject: the sweep finds what a lost alarm misses. */
  async arm(wakeUps: readonly { shard: number; dueAt: number }[]): Promise<void> {
    const now = Date.now();
    const adding = wakeUps.map(async ({ shard, dueAt }) => {
      const at = alarmTime(dueAt, now);
      const options = {
        jobId: `alarm-${shard}-${at}`,
        timestamp: now,
        delay: at - now,
        removeOnComplete: true,
        removeOnFail: true,
      };
      return this.queues.producer<AlarmJob>(NAME).add('alarm', { version: FORMAT_VERSION, shard, at }, options);
    });
    await Promise.all(adding).catch(this.onError);
  }

  consume(handle: (shard: number) => Promise<void>): void {
    this.queues.consume<AlarmJob>(
      NAME,
      async ({ data: { version, shard, at } }) => {
        checkJobVersion(version, FORMAT_VERSION);
        // If the queue's clock is ahead of ours, the handler would find nothing due and set this same alarm again.
        while (Date.now() < at) await delay(at - Date.now());
        await handle(shard);
      },
      { concurrency: SHARD_COUNT * 2 },
    );
  }
}
