import { RETRY_DELAY_MS, type Backend, type QueueWorker } from './backend.js';

/** An idle worker hears from its queue every ten seconds. */
const STUCK_AFTER_MS = 30_000;

/** Keeps one worker running on a queue, for as long as this process may use that. */
export class Supervisor {
  private worker?: QueueWorker;
  private readonly stopping = new Set<Promise<void>>();
  private readonly timer = setInterval(() => this.tend(), RETRY_DELAY_MS).unref();

  constructor(
    private readonly create: () => QueueWorker,
    private readonly backend: Backend,
    private readonly onError: (error: Error) => void,
  ) {
    this.tend();
  }

  async check(): Promise<void> {
    if (!this.worker) throw new Error('No worker is running.');
    await this.worker.check();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    if (this.worker) this.retire(this.worker);
    await Promise.all(this.stopping);
  }

  private tend(): void {
    const { worker } = this;
    if (this.backend.obstacle?.()) {
      if (worker) this.retire(worker);
    } else if (!worker) {
      const created = (this.worker = this.create());
      created.work().catch((error: Error) => this.retire(created, error));
    } else if (worker.silentForMs() > STUCK_AFTER_MS) {
      // While the queue is away, a new worker would do no better.
      this.backend.check().then(
        () =>
          worker.silentForMs() > STUCK_AFTER_MS &&
          this.retire(worker, new Error('A worker is stuck, and is replaced.')),
        () => undefined,
      );
    }
  }

  private retire(worker: QueueWorker, failure?: Error): void {
    if (this.worker !== worker) return;
    this.worker = undefined;
    if (failure) this.onError(failure);
    const stopped = worker.stop().finally(() => this.stopping.delete(stopped));
    this.stopping.add(stopped);
  }
}
