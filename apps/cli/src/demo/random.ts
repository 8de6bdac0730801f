import { createHash } from 'node:crypto';

/** Numbers that depend on the seed alone, so that a device's day is the same whenever it is worked out. */
export class Random {
  private state: number;

  constructor(seed: string) {
    this.state = createHash('sha256').update(seed).digest().readUInt32BE();
  }

  /** A whole number from `min` up to, but not including, `max`. */
  between(min: number, max: number): number {
    return Math.floor(min + this.fraction() * (max - min));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly [Item, ...Item[]]): Item {
    return items[this.between(0, items.length)] ?? items[0];
  }

  /** A linear congruential generator, which is random enough for habits. */
  private fraction(): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return this.state / 2 ** 32;
  }
}
