import { setTimeout as delay } from 'node:timers/promises';
import { Worker, type IQueueBackend, type Job, type JobProgress } from 'bullmq';
import { RETRY_DELAY_MS, type QueueWorker } from './backend.js';
import { CLOSE_TIMEOUT_MS, settleWithin } from './settle.js';

const LONGEST_WAIT_SECONDS = 10;
const MAX_SILENCE_MS = 2 * LONGEST_WAIT_SECONDS * 1000;
const FORCED_CLOSE_TIMEOUT_MS = 1000;

/** BullMQ's worker, made to tell whether it works, to pause when its queue fails, and to stop whatever that does. */
export class PatientWorker<Data, QueueBackend extends IQueueBackend, Connection>
  extends Worker<Data, void, string, QueueBackend, JobProgress, Connection>
  implements QueueWorker
{
  private isStopping = false;
  private jobsInHand = 0;
  private heardAt = performance.now();
  private fetchFailure?: Error;
  private onFetched?: () => void;
  private readonly firstFetch = new Promise<void>((resolve) => (this.onFetched = resolve));

  /** On PostgreSQL it would be an hour, and a worker that waits could not be told from one that is stuck. */
  override get maximumBlockTimeout(): number {
    return LONGEST_WAIT_SECONDS;
  }

  async work(): Promise<void> {
    await this.waitUntilReady();
    if (!this.isStopping) await this.run();
  }

  async check(): Promise<void> {
    await this.firstFetch;
    if (this.fetchFailure) throw this.fetchFailure;
    if (this.silentForMs() > MAX_SILENCE_MS) throw new Error('A worker does not hear from its queue.');
  }

  silentForMs(): number {
    return this.jobsInHand > 0 ? 0 : performance.now() - this.heardAt;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await settleWithin(CLOSE_TIMEOUT_MS, [this.close()]);
    // With its queue away, closing never gets as far as these two, and their timers would keep the process alive.
    await settleWithin(FORCED_CLOSE_TIMEOUT_MS, [this.lockManager.close(), this.backend.close(true)]);
  }

  /**
   * BullMQ pauses only after a refused connection. After any other failure to fetch a job, such as a server that is full
   * or still starting, it would try again at once and without end.
   */
  protected override async moveToActive(token: string, name?: string): Promise<Job<Data, void>> {
    try {
      const job = await super.moveToActive(token, name);
      this.hear();
      return job;
    } catch (error) {
      this.fetchFailure = error as Error;
      this.onFetched?.();
      if (!this.isStopping) await delay(RETRY_DELAY_MS, undefined, { ref: false });
      throw error;
    }
  }

  protected override async callProcessJob(job: Job<Data, void>, token: string, signal?: AbortSignal): Promise<void> {
    this.jobsInHand++;
    try {
      await super.callProcessJob(job, token, signal);
    } finally {
      this.jobsInHand--;
      this.hear();
    }
  }

  private hear(): void {
    this.heardAt = performance.now();
    this.fetchFailure = undefined;
    this.onFetched?.();
  }
}
