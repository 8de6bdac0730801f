// Which entries of a schedule are in force when. The agent's `Phase.java` does the same, and a test holds the two together.

import { DAY_MS, MINUTE_MS } from '../durations.js';
import { DAYS, type Hours, minutesOf } from './hours.js';
import { instantOf, type Offset, offsetsOf } from './zones.js';

const WEEK_MS = 7 * DAY_MS;
/** Hours come round every week, unless summer time skips them once. */
const LONGEST_PHASE_MS = 15 * DAY_MS;
/** A local day reaches at most this far from the day of UTC that has its date, with hours that run past midnight. */
const MARGIN_DAYS = 3;
const LAST_INSTANT_MS = Date.UTC(9999, 0);
const MAX_REMEMBERED_WEEKS = 16;
/** 1 January 1970 was a Thursday. */
const FIRST_WEEKDAY = 3;

/** The time between two switches of a schedule. */
export interface Phase {
  /** The places in the schedule of the entries that are in force. */
  entries: readonly number[];
  /** The next switch. Infinite if there is none. */
  untilMs: number;
}

type OffsetsOf = (zone: string, fromMs: number, toMs: number) => readonly Offset[];

function spansOf({ from, to, days, tz }: Hours, fromMs: number, toMs: number, offsetsIn: OffsetsOf) {
  const [firstDay, lastDay] = [Math.floor(fromMs / DAY_MS) - MARGIN_DAYS, Math.floor(toMs / DAY_MS) + MARGIN_DAYS];
  const offsets = offsetsIn(tz, (firstDay - 1) * DAY_MS, (lastDay + MARGIN_DAYS) * DAY_MS);
  const [beginsMs, endsMs] = [minutesOf(from) * MINUTE_MS, minutesOf(to) * MINUTE_MS + (to < from ? DAY_MS : 0)];
  const weekdays = days.map((day) => DAYS.indexOf(day));
  const spans: [fromMs: number, toMs: number][] = [];
  for (let day = firstDay; day <= lastDay; day++) {
    if (!weekdays.includes((day + 7 + FIRST_WEEKDAY) % 7)) continue;
    spans.push([instantOf(offsets, day * DAY_MS + beginsMs), instantOf(offsets, day * DAY_MS + endsMs)]);
  }
  return spans;
}

function phasesOfWeek(schedule: readonly Hours[], week: number, offsetsIn: OffsetsOf): Phase[] {
  const [fromMs, toMs] = [week * WEEK_MS, (week + 1) * WEEK_MS + LONGEST_PHASE_MS];
  const spans = schedule.map((hours) => spansOf(hours, fromMs, toMs, offsetsIn));
  const entriesAt = (atMs: number) =>
    spans.flatMap((own, index) => (own.some(([begins, ends]) => begins <= atMs && atMs < ends) ? index : []));

  let open = { entries: entriesAt(fromMs), untilMs: Infinity };
  const phases = [open];
  for (const edge of Float64Array.from(new Set(spans.flat(2))).sort()) {
    const entries = edge > fromMs && edge <= toMs ? entriesAt(edge) : open.entries;
    if (entries.join() === open.entries.join()) continue;
    open.untilMs = edge;
    if (edge >= fromMs + WEEK_MS) break;
    phases.push((open = { entries, untilMs: Infinity }));
  }
  return phases;
}

/** A fleet shares a few schedules, and asks at every step. */
const remembered = new WeakMap<readonly Hours[], Map<number, Phase[]>>();

function rememberedPhases(schedule: readonly Hours[], week: number): Phase[] {
  let weeks = remembered.get(schedule);
  if (!weeks) remembered.set(schedule, (weeks = new Map<number, Phase[]>()));
  let phases = weeks.get(week);
  if (!phases) {
    if (weeks.size >= MAX_REMEMBERED_WEEKS) weeks.clear();
    weeks.set(week, (phases = phasesOfWeek(schedule, week, offsetsOf)));
  }
  return phases;
}

const NO_PHASE: Phase = { entries: [], untilMs: Infinity };

/** The phase that an instant lies in. `offsetsIn` stands in for this process's own time zone database. */
export function phaseAt(schedule: readonly Hours[] | undefined, atMs: number, offsetsIn?: OffsetsOf): Phase {
  if (!schedule || !(atMs < LAST_INSTANT_MS)) return NO_PHASE;
  const week = Math.floor(atMs / WEEK_MS);
  const phases = offsetsIn ? phasesOfWeek(schedule, week, offsetsIn) : rememberedPhases(schedule, week);
  return phases.find(({ untilMs }) => atMs < untilMs) ?? NO_PHASE;
}

/** The switches in the week after an instant, each with the entries that are in force from then on. */
export function switchesAfter(schedule: readonly Hours[] | undefined, fromMs: number) {
  const switches: { atMs: number; entries: readonly number[] }[] = [];
  for (let atMs = phaseAt(schedule, fromMs).untilMs; atMs <= fromMs + WEEK_MS;) {
    const { entries, untilMs } = phaseAt(schedule, atMs);
    switches.push({ atMs, entries });
    atMs = untilMs;
  }
  return switches;
}
