import type { SentEvent } from '#timeline';
import { Day, DAY_MS, HOUR_MS, MINUTE_MS } from './day.js';
import type { DemoDevice } from './fleet.js';
import { Random } from './random.js';
import { withReports, type Outgoing } from './reports.js';

export const HISTORY_MS = 7 * DAY_MS;
export const SOURCE = 'demo';
/** More than any day holds. */
const SEQ_PER_DAY = 10_000;
const MAX_START_SHIFT_MS = 20 * MINUTE_MS;

type Numbered = Outgoing & { seq: number };
export type DemoEvent = SentEvent & { deviceId: string };

/** Days are counted from 1970, which began on a Thursday. */
const isWeekend = (dayNumber: number): boolean => dayNumber % 7 === 2 || dayNumber % 7 === 3;

function startOfDay({ id, startHour }: DemoDevice, dayNumber: number): number {
  const shiftMs = new Random(`${id} wakes ${dayNumber}`).between(0, MAX_START_SHIFT_MS);
  return dayNumber * DAY_MS + startHour * HOUR_MS + shiftMs;
}

function dayNumberAt(device: DemoDevice, time: number): number {
  const dayNumber = Math.floor((time - device.startHour * HOUR_MS) / DAY_MS);
  return time < startOfDay(device, dayNumber) ? dayNumber - 1 : dayNumber;
}

function liveDay(device: DemoDevice, dayNumber: number): Numbered[] {
  const random = new Random(`${device.id} lives ${dayNumber}`);
  const day = new Day(random, startOfDay(device, dayNumber), startOfDay(device, dayNumber + 1), isWeekend(dayNumber));
  device.habit(day);
  const events = device.reports
    ? withReports(device.profile, day)
    : day.happenings.map((happening) => ({ ...happening, sendAt: happening.at }));
  return events.map((event, index) => ({
    ...event,
    seq: dayNumber * SEQ_PER_DAY + index,
    sendAt: device.getsThroughAt?.(event.sendAt) ?? event.sendAt,
  }));
}

/**
 * What a simulated device has yet to send. A day's events follow from the device's id and the date alone, so nothing
 * is kept between runs: the time of the last event that the service has is enough to carry on.
 */
export class Outbox {
  /** The time of the newest event that has been taken, or that the service had. */
  lastEventAt: number;
  private waiting: Numbered[];
  private dayNumber: number;

  constructor(
    readonly device: DemoDevice,
    lastEventAt: number | null,
    now: number,
  ) {
    this.dayNumber = dayNumberAt(device, Math.max(lastEventAt ?? 0, now - HISTORY_MS));
    this.lastEventAt = lastEventAt ?? startOfDay(device, this.dayNumber);
    // Events of the very last instant go again, since only some of them may have arrived.
    this.waiting = liveDay(device, this.dayNumber).filter(({ at }) => at >= this.lastEventAt);
    if (lastEventAt === null) {
      const at = this.lastEventAt;
      this.waiting.unshift({ at, sendAt: at, seq: 0, body: { type: 'profile', ...device.profile } });
    }
  }

  /** Takes out the events that the device has sent by `now`. */
  take(now: number): DemoEvent[] {
    while ((this.waiting.at(-1)?.sendAt ?? now) <= now) this.waiting.push(...liveDay(this.device, ++this.dayNumber));
    const due = this.waiting.splice(
      0,
      this.waiting.findIndex(({ sendAt }) => sendAt > now),
    );
    this.lastEventAt = due.at(-1)?.at ?? this.lastEventAt;
    return due.map(({ at, seq, body }) => ({ ...body, deviceId: this.device.id, at, seq, source: SOURCE }));
  }
}
