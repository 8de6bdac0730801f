import type { IdleTotals } from '#contract';
import {
  clockJumpWarnings,
  IdleTally,
  isUnset,
  MAX_ADJUSTMENT_MS,
  recordingOf,
  withYear,
  yearOf,
  type Calendar,
  type Recording,
} from '../recording/index.js';
import type { Stamp } from '../text/index.js';
import { LogFollower } from './follower.js';
import type { Log, LogEntry } from './reader.js';
import type { Signal } from './signals.js';
import { withImpliedStates, type TimedSignal } from './steps.js';

const DAY_MS = 24 * 3_600_000;
/** No log buffer stays quiet for this long, so a longer gap is a clock being set. */
const MAX_GAP_MS = 30 * DAY_MS;

const isTransition = ({ type }: Signal): boolean => type === 'deep' || type === 'light' || type === 'step';

/** The two kinds of buffer say the same things at slightly different times, so only the better one is followed. */
function entriesOf({ events, messages, pasted }: Log): LogEntry[] {
  const worth = (entries: LogEntry[]): number =>
    (entries.some(({ signal }) => isTransition(signal)) ? 2 : 0) +
    (entries.some(({ signal }) => signal.type === 'screen') ? 1 : 0);
  const entries = events.length > 0 && worth(events) >= worth(messages) ? events : messages;
  return pasted ? entries.toSorted((one, other) => (one.stamp?.wallMs ?? 0) - (other.stamp?.wallMs ?? 0)) : entries;
}

function datedBefore(stamp: Stamp, next: Stamp): Stamp {
  if (stamp.hasYear) return stamp;
  const sameYear = withYear(stamp, yearOf(next));
  return sameYear.wallMs - next.wallMs > 180 * DAY_MS ? withYear(stamp, yearOf(next) - 1) : sameYear;
}

/** Dates the stamps from the last to the first, closing the gap wherever the clock jumped. */
function placeStamps(stamps: Stamp[], calendar: Calendar): { timesMs: number[]; jumps: number } {
  const timesMs = new Array<number>(stamps.length);
  let next: { stamp: Stamp; clockMs: number } | undefined;
  let shiftMs = 0;
  let jumps = 0;
  for (const [index, printed] of [...stamps.entries()].reverse()) {
    // A clock that was never set has a year, but not one worth keeping.
    const known = isUnset(printed) ? { ...printed, hasYear: false } : printed;
    const stamp = next ? datedBefore(known, next.stamp) : calendar.dated(known);
    const clockMs = calendar.timeOf(stamp);
    const gapMs = next ? next.clockMs - clockMs : 0;
    if (gapMs < -MAX_ADJUSTMENT_MS || gapMs > MAX_GAP_MS) {
      shiftMs += gapMs;
      jumps += 1;
    }
    timesMs[index] = clockMs + shiftMs;
    next = { stamp, clockMs };
  }
  return { timesMs, jumps };
}

/** By the states that the log names: deep IDLE, and light IDLE with its wait for the network. */
function totalsOf(signals: TimedSignal[], endMs: number): IdleTotals {
  const tally = new IdleTally();
  for (const { atMs, signal } of signals) {
    if (signal.type === 'boot') tally.move('off', atMs);
    else if (signal.type === 'deep') {
      if (signal.state === 'IDLE') tally.move('deep', atMs);
      else if (tally.idle === 'deep') tally.move('off', atMs);
    } else if (signal.type === 'light' && tally.idle !== 'deep') {
      if (signal.state === 'WAITING_FOR_NETWORK') tally.move('light', atMs, false);
      else tally.move(signal.state === 'IDLE' ? 'light' : 'off', atMs);
    }
  }
  return tally.close(endMs);
}

/** Null when the log has no timed record that bears on Doze. */
export function recordLog(log: Log, calendar: Calendar, api: number | null): Recording | null {
  const entries = entriesOf(log).flatMap(({ stamp, signal }) => (stamp ? [{ stamp, signal }] : []));
  if (entries.length === 0 || !log.last) return null;
  const stamps = entries.map(({ stamp }) => stamp);
  // Where buffers were saved one after the other, the file's last record need not be its latest.
  const endsEarlier = log.last.wallMs < (stamps.at(-1)?.wallMs ?? 0);
  const { timesMs, jumps } = placeStamps(endsEarlier ? stamps : [...stamps, log.last], calendar);
  const endMs = timesMs.at(-1) ?? 0;
  const signals = withImpliedStates(entries.map(({ signal }, index) => ({ signal, atMs: timesMs[index] ?? 0 })));
  const follower = new LogFollower({ api });
  const facts = signals.flatMap(({ atMs, signal }) => follower.follow(signal).map((fact) => ({ ...fact, atMs })));
  if (facts.length === 0) return null;
  return recordingOf({
    facts,
    endMs,
    totals: signals.some(({ signal }) => isTransition(signal)) ? totalsOf(signals, endMs) : null,
    alarmExits: signals.filter(({ signal }) => signal.type === 'deep' && signal.reason === 'alarm').length,
    warnings: [...log.warnings, ...clockJumpWarnings(jumps)],
  });
}
