import type { Processor, Queue, WorkerOptions } from 'bullmq';

/** An add that takes longer is given up, so that a frozen server cannot hang a request. */
export const COMMAND_TIMEOUT_MS = 10_000;
export const RETRY_DELAY_MS = 1000;
/** BullMQ logs what happens to each job, for listeners that we do not have. It would keep 10,000 entries a queue. */
export const SHORT_EVENT_LOG = { streams: { events: { maxLen: 100 } } };

export type Producer<Data> = Pick<
  Queue<Data, void, string, Data, void, string>,
  'add' | 'addBulk' | 'getJobCounts' | 'waitUntilReady' | 'close'
>;
export interface QueueWorker {
  /** Connects and takes jobs. It resolves once stopped, and rejects if it cannot go on. */
  work(): Promise<void>;
  /** Rejects unless it is taking jobs, or waiting for them. */
  check(): Promise<void>;
  /** For how long it has neither held a job nor heard from the queue. */
  silentForMs(): number;
  /** Lets running jobs finish, and takes no more. It does not reject. */
  stop(): Promise<void>;
}
export type WorkerSettings = Omit<WorkerOptions, 'connection'>;

export interface Listeners {
  onError: (error: Error) => void;
  /** Hears of a server's settings under which acknowledged events can be lost. */
  onWarning?: (warning: string) => void;
}

/** `maxBytes` is null when it has no limit. */
export interface MemoryUse {
  usedBytes: number;
  maxBytes: number | null;
}

/** Where the queues live. All above this is the same on Redis and on PostgreSQL. */
export interface Backend {
  /** Resolves once the first attempt to connect has ended. Rejects for what waiting cannot mend. */
  start(): Promise<void>;
  /** Why this process must neither add nor take jobs for now, if so. */
  obstacle?(): Error | undefined;
  /** Rejects if a job could not be added now. */
  check(): Promise<void>;
  /** For each node that keeps jobs in memory. */
  memory(): Promise<MemoryUse[]>;
  producer<Data>(name: string): Producer<Data>;
  worker<Data>(name: string, processor: Processor<Data, void>, options: WorkerSettings): QueueWorker;
  close(): Promise<void>;
}
