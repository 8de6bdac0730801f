// The obvious design: a job and a Prisma transaction for each event, and a delayed job for each device's alarm.
// To be fair to it, it checks events and runs the timeline with dozefleet's own code, and has no Nest, keys,
// change feed or rollups.

import type { QueuedEvent } from '#queue/events';
import { Queue } from 'bullmq';
import Fastify, { type FastifyInstance } from 'fastify';
import { Redis } from 'ioredis';

export const CONCURRENCY = 20;

export type EventJob = QueuedEvent & { receivedAt: number };

export interface AlarmJob {
  deviceId: string;
}

export function connectRedis(url = process.env.REDIS_URL ?? ''): Redis {
  return new Redis(url, { maxRetriesPerRequest: null });
}

export function alarmQueue(connection: Redis): Queue<AlarmJob> {
  return new Queue<AlarmJob>('obvious-alarms', { connection });
}

/** The due time is in the id, because a job that is running can be neither removed nor added again. */
export function alarmId(deviceId: string, dueAt: number): string {
  return `alarm-${deviceId}-${dueAt}`;
}

export function alarmJob(deviceId: string, dueAt: number) {
  const timestamp = Date.now();
  const opts = {
    jobId: alarmId(deviceId, dueAt),
    timestamp,
    delay: Math.max(dueAt - timestamp, 0),
    removeOnComplete: true,
  };
  return { name: 'alarm', data: { deviceId }, opts };
}

export async function serve(addRoutes: (server: FastifyInstance) => void): Promise<void> {
  const server = Fastify();
  addRoutes(server);
  console.log(`listening on ${await server.listen({ host: '127.0.0.1', port: 0 })}`);
}
