import { PHASE } from './marks.js';
import { HOUR_MS } from './mode-times.js';
import type { Edges, Tally } from './tally.js';

const HOURS_A_DAY = 24;
/** An hour of the day is not "usually" anything until it has been seen on two days. */
const MIN_KNOWN_MS = 2 * HOUR_MS;

export interface HourOfDay {
  hour: number;
  knownMs: number;
  deepMs: number;
  share: number | null;
}

export interface QuietRun {
  startHour: number;
  hours: number;
}

/** Folds a tally by hours into the 24 hours of a day. `hourAt` gives the local hour of a time. */
export function hoursOfDay(tally: Tally, edges: Edges, hourAt: (at: number) => number): HourOfDay[] {
  const hours = Array.from({ length: HOURS_A_DAY }, (_, hour) => ({ hour, knownMs: 0, deepMs: 0 }));
  for (const [bucket, start] of edges.slice(0, -1).entries()) {
    const hour = hours[hourAt(start)];
    if (!hour) continue;
    hour.knownMs += (edges[bucket + 1] ?? start) - start - tally.timeIn(bucket, PHASE.unknown);
    hour.deepMs += tally.deepSpellMs(bucket);
  }
  return hours.map((hour) => ({ ...hour, share: hour.knownMs > 0 ? hour.deepMs / hour.knownMs : null }));
}

/** The runs of quiet hours, which may cross midnight, longest first. Null when no hour has been seen often enough. */
export function quietRuns(hours: readonly HourOfDay[], threshold: number): QuietRun[] | null {
  if (hours.every(({ knownMs }) => knownMs < MIN_KNOWN_MS)) return null;
  const quiet = hours.map(({ knownMs, share }) => knownMs >= MIN_KNOWN_MS && (share ?? 0) >= threshold);
  if (quiet.every(Boolean)) return [{ startHour: 0, hours: HOURS_A_DAY }];

  const runs: QuietRun[] = [];
  for (let startHour = 0; startHour < HOURS_A_DAY; startHour++) {
    if (!quiet[startHour] || quiet.at(startHour - 1)) continue;
    let length = 1;
    while (quiet[(startHour + length) % HOURS_A_DAY]) length++;
    runs.push({ startHour, hours: length });
  }
  return runs.sort((a, b) => b.hours - a.hours);
}
