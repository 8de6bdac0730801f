import type { DeviceEventBody } from '#timeline';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const LEVELS = [28, 30, 31, 33, 34];
/** One device in so many stays on its charger, and so never reaches deep idle. */
const KIOSK_EVERY = 50;

export type TimedBody = readonly [at: number, body: DeviceEventBody];

/** The same numbers in every run (a linear congruential generator). */
function randomFrom(seed: number): (min: number, max: number) => number {
  let state = Math.imul(seed + 1, 2_654_435_761);
  return (min, max) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.round(min + (state / 2 ** 32) * (max - min));
  };
}

export function firstEvents(device: number, at: number): TimedBody[] {
  // Sensing takes a time of its own on each device, so that times to deep idle are not all alike.
  const profile = { api: LEVELS[device % LEVELS.length], model: `model-${device % 12}`, autoSensingMs: 5000 + device };
  return [
    [at, { type: 'profile', ...profile }],
    [at + 1, { type: 'charge', plugged: device % KIOSK_EVERY === 0 }],
  ];
}

/** A day of a handheld: picked up now and then for 11 hours, jostled in between, and left alone for the night. */
export function eventsOfDay(device: number, dayStart: number): TimedBody[] {
  const between = randomFrom(device * 7919 + dayStart / HOUR_MS);
  const events: TimedBody[] = [];
  let at = dayStart + between(MINUTE_MS, 2 * HOUR_MS);
  for (const evening = at + 11 * HOUR_MS; at < evening;) {
    events.push([at, { type: 'screen', on: true }]);
    at += between(MINUTE_MS / 2, 10 * MINUTE_MS);
    events.push([at, { type: 'screen', on: false }]);
    const restMs = between(2 * MINUTE_MS, 110 * MINUTE_MS);
    if (restMs > 90 * MINUTE_MS) events.push([at + between(40 * MINUTE_MS, 85 * MINUTE_MS), { type: 'motion' }]);
    at += restMs;
  }
  return events;
}
