import type { DozeMode } from '#doze';
import type { TimelineEvent } from '../events/event.js';
import { emptyCheckpoint, type Checkpoint, type Status, type Stay } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { DEFAULT_SILENCE_MS, startRun } from '../fold/run.js';
import type { Setup } from '../fold/setup.js';
import { silenceAt } from '../fold/time.js';
import { appendSpan, spansOf, type Span } from './spans.js';

/** Constants of a few milliseconds give thousands of rows between any two events, and no replay may run for long. */
const MAX_ROWS = 150_000;

/** A part of one device's life, from a file or from its log. */
export interface Excerpt {
  /** The state before the first event. Without it the device starts there. */
  start?: Checkpoint | undefined;
  /** In order, each once. */
  events: readonly TimelineEvent[];
  /** What comes before this only sets the state up. */
  from?: number;
  /** When the excerpt ends, which may be after its last event. */
  until: number;
  silenceMs?: number;
}

/** The time from one event to the next, in which nothing that the device tells can change. */
export interface Interval {
  /** The event that begins it, or null if that came before the excerpt. */
  event: TimelineEvent | null;
  from: number;
  to: number;
  status: Status;
  setup: Setup;
  screenOn: boolean;
  charging: boolean;
  alarmAt: number | null;
  /** The last report, while the device is reporting. */
  reported: DozeMode | null;
  stay: Stay | null;
}

export interface Replay {
  intervals: Interval[];
  /** The timeline as the service has it: reports where there are any, and otherwise the model. */
  spans: Span[];
  /** The state at the excerpt's end. */
  end: Checkpoint;
  /** False when it stopped early, at the limit of rows. */
  isComplete: boolean;
}

export function replay(excerpt: Excerpt): Replay {
  const { start = emptyCheckpoint(), events, silenceMs = DEFAULT_SILENCE_MS } = excerpt;
  const first = Math.max(excerpt.from ?? 0, start.newestAt ?? events[0]?.at ?? excerpt.until);
  const run = startRun(start, silenceMs);
  const intervals: Interval[] = [];
  let latest: TimelineEvent | null = null;
  const closeInterval = (at: number): void => {
    const { status, setup, machine, reporting, stay, newestAt } = run.state;
    const { screenOn, charging, alarmAt } = machine;
    const event = latest && latest.at >= first ? latest : null;
    const from = Math.max(newestAt ?? at, first);
    const to = Math.max(from, Math.min(at, silenceAt(run) ?? Infinity));
    const reported = reporting?.mode ?? null;
    if (event || from < to)
      intervals.push({ event, from, to, status, setup, screenOn, charging, alarmAt, reported, stay });
  };

  const remaining = [...events];
  foldEvents(run, remaining, (next) => {
    closeInterval(next.at);
    latest = next;
    // Emptying the list ends the fold after this event.
    if (run.rows.length > MAX_ROWS) remaining.length = 0;
  });
  const isComplete = remaining.length === events.length;
  const until = isComplete ? excerpt.until : run.state.machine.now;
  closeInterval(until);

  const present = forecast(run.state, until, silenceMs);
  const rows = [...(start.row ? [start.row] : []), ...run.rows, ...present.rows];
  return { intervals, spans: spansOf(rows, first, until), end: present.state, isComplete };
}

/** Doze runs only while the screen is off and the charger out. */
export function isAtRest({ status, screenOn, charging }: Interval): boolean {
  return status === 'running' && !screenOn && !charging;
}

/** What the device itself said, with `unknown` where it was not reporting. */
export function recordedSpans(intervals: readonly Interval[]): Span[] {
  const spans: Span[] = [];
  for (const { from, to, status, reported } of intervals) {
    appendSpan(spans, { from: spans.at(-1)?.to ?? from, to: from, mode: 'unknown' });
    appendSpan(spans, { from, to, mode: reported ?? (status === 'off' ? 'off' : 'unknown') });
  }
  return spans;
}

/** The time that agreement is measured over: at rest, with a report to compare against. */
export function comparedSpans(intervals: readonly Interval[]): Span[] {
  return recordedSpans(intervals.filter(isAtRest)).filter(({ mode }) => mode !== 'unknown');
}
