import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Log } from './log.js';

const MIN_DELAY_AFTER_FAILURE_MS = 1000;
const MAX_DELAY_AFTER_FAILURE_MS = 60_000;
const LONGEST_WAIT_FOR_DEMAND_MS = 3000;

/** Work that a process repeats for as long as it runs. */
export class Background {
  private readonly stopping = new AbortController();
  private readonly loops: Promise<void>[] = [];

  constructor(private readonly log: Log) {
    // Every loop listens while it waits, and there are more of them than Node expects.
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the process begins to stop. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** Runs `work` now, and again `intervalMs` after each run, or at once when it gives true for "there is more". */
  repeat(name: string, intervalMs: number, work: () => Promise<boolean | void>): void {
    this.loops.push(this.loop(name, intervalMs, work));
  }

  /**
   * As `repeat`, for work that is seldom needed. After its interval it waits for a call of the function that this gives,
   * but only for a few seconds, since a demand can get lost.
   */
  repeatOnDemand(name: string, intervalMs: number, work: () => Promise<boolean | void>): () => void {
    let isDemanded = true;
    let wake: (() => void) | undefined;
    const demand = (): void => {
      isDemanded = true;
      wake?.();
    };
    this.signal.addEventListener('abort', demand);

    this.repeat(name, intervalMs, async () => {
      if (!isDemanded) {
        const timer = setTimeout(demand, LONGEST_WAIT_FOR_DEMAND_MS);
        await new Promise<void>((resolve) => (wake = resolve));
        clearTimeout(timer);
        wake = undefined;
      }
      isDemanded = false;
      const hasMore = !this.signal.aborted && (await work());
      if (hasMore) demand();
      return hasMore;
    });
    return demand;
  }

  /** Waits for the runs in progress. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.loops);
  }

  private async loop(name: string, intervalMs: number, work: () => Promise<boolean | void>): Promise<void> {
    while (!this.signal.aborted) {
      let waitMs: number;
      try {
        waitMs = (await work()) === true ? 0 : intervalMs;
      } catch (error) {
        this.log.failure(`${name} failed`, error);
        waitMs = Math.max(Math.min(intervalMs, MAX_DELAY_AFTER_FAILURE_MS), MIN_DELAY_AFTER_FAILURE_MS);
      }
      await delay(waitMs, undefined, { signal: this.signal }).catch(() => undefined);
    }
  }
}
