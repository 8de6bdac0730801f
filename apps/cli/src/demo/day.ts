import type { DeviceEventBody } from '#timeline';
import type { Random } from './random.js';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export interface Happening {
  at: number;
  body: DeviceEventBody;
}

/** The least and the most minutes that something takes. */
export type Minutes = readonly [least: number, most: number];

/** One day in the life of a device, written from its morning onwards. */
export class Day {
  readonly happenings: Happening[] = [];
  private now: number;

  constructor(
    readonly random: Random,
    readonly startsAt: number,
    readonly endsAt: number,
    readonly isWeekend: boolean,
  ) {
    this.now = startsAt;
  }

  /** Whether fewer than `hours` of the day have gone. */
  isBefore(hours: number): boolean {
    return this.now < this.startsAt + hours * HOUR_MS;
  }

  add(body: DeviceEventBody): this {
    if (this.now < this.endsAt) this.happenings.push({ at: this.now, body });
    this.now += this.random.between(500, 3000);
    return this;
  }

  wait([least, most]: Minutes): this {
    this.now += this.random.between(least * MINUTE_MS, most * MINUTE_MS);
    return this;
  }

  waitUntil(hours: number): this {
    this.now = Math.max(this.now, this.startsAt + hours * HOUR_MS);
    return this;
  }

  screen(on: boolean): this {
    return this.add({ type: 'screen', on });
  }

  charger(plugged: boolean): this {
    return this.add({ type: 'charge', plugged });
  }

  move(): this {
    return this.add({ type: 'motion' });
  }

  use(length: Minutes): this {
    return this.screen(true).wait(length).screen(false);
  }

  charge(length: Minutes): this {
    return this.charger(true).wait(length).charger(false);
  }

  loseNetwork(length: Minutes): this {
    return this.add({ type: 'network', connected: false }).wait(length).add({ type: 'network', connected: true });
  }
}
