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
      let size = 0;
      const overflow = this.waiting.findIndex(({ item }) => (size += this.sizeOf(item)) > this.maxGroupSize);
      const group = this.waiting.splice(0, overflow < 0 ? this.waiting.length : Math.max(overflow, 1));
      await this.work(group.map(({ item }) => item)).then(
        () => group.forEach(({ resolve }) => resolve()),
        (error: unknown) => group.forEach(({ reject }) => reject(error)),
      );
    }
    this.working = false;
  }
}
