import { setTimeout as delay } from 'node:timers/promises';
import { Worker, type IQueueBackend, type Job, type JobProgress } from 'bullmq';
import { RETRY_DELAY_MS } from './backend.js';

/**
 * BullMQ pauses only after a refused connection. After any other failure to fetch a job, such as a server that is full
 * or still starting, it would try again at once and without end.
 */
export class PatientWorker<Data, QueueBackend extends IQueueBackend, Connection> extends Worker<
  Data,
  void,
  string,
  QueueBackend,
  JobProgress,
  Connection
> {
  protected override async moveToActive(token: string, name?: string): Promise<Job<Data, void>> {
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await delay(RETRY_DELAY_MS, undefined, { ref: false });
      throw error;
    }
  }
}
