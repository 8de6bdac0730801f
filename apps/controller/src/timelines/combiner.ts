import { setTimeout as delay } from 'node:timers/promises';

/** While items keep coming, a group that is not full waits for more until this long after the one before began. */
const PACE_MS = 60;

interface Waiting<Item> {
  item: Item;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/**
 * Runs `work` on one group of items at a time. Items that come meanwhile make up the next group, so groups are small
 * and prompt when there is little to do, and large and cheap when there is much.
 */
export class Combiner<Item> {
  private readonly waiting: Waiting<Item>[] = [];
  private working = false;

  constructor(
    private readonly work: (items: Item[]) => Promise<void>,
    private readonly sizeOf: (item: Item) => number,
    private readonly maxGroupSize: number,
  ) {}

  /** Settles as the work on the item's group does. */
  add(item: Item): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      if (!this.working) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.working = true;
    while (this.waiting.length > 0) {
      const startedAt = performance.now();
      const group = this.waiting.splice(0, Math.max(this.fittingCount(), 1));
      await this.work(group.map(({ item }) => item)).then(
        () => group.forEach(({ resolve }) => resolve()),
        (error: unknown) => group.forEach(({ reject }) => reject(error)),
      );
      const restMs = startedAt + PACE_MS - performance.now();
      const isBusy = group.length > 1 || this.waiting.length > 0;
      if (isBusy && restMs > 0 && this.fittingCount() === this.waiting.length) await delay(restMs);
    }
    this.working = false;
  }

  private fittingCount(): number {
    let size = 0;
    const overflow = this.waiting.findIndex(({ item }) => (size += this.sizeOf(item)) > this.maxGroupSize);
    return overflow < 0 ? this.waiting.length : overflow;
  }
}
