import type { TimelineEvent } from '../events/event.js';
import { emptyCheckpoint, type Checkpoint, type Row } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { DEFAULT_SILENCE_MS, startRun, type Run } from '../fold/run.js';
import { silenceAt } from '../fold/time.js';
import type { Interval } from './intervals.js';
import { appendSpan, type Span } from './spans.js';

// Constants of a few milliseconds give thousands of rows between any two events, and no replay may run for long.
// Ordinary ones give about a row an event.
const MAX_ROWS_PER_EVENT = 3;
const MAX_FURTHER_ROWS = 150_000;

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

export interface Course {
  /** The timeline as the service has it: reports where there are any, and otherwise the model. */
  spans: Span[];
  /** The state at the excerpt's end. */
  end: Checkpoint;
  /** False when it stopped early, at the limit of rows. */
  isComplete: boolean;
}

export interface Replay extends Course {
  intervals: Interval[];
}

/** The first instant that an excerpt speaks of. */
export function startOf({ start, events, from = 0, until }: Excerpt): number {
  return Math.max(from, start?.newestAt ?? events[0]?.at ?? until);
}

/** Runs an excerpt. `onPause` sees the run before each event, and after the last with the time of the end. */
export function courseOf(excerpt: Excerpt, onPause?: (run: Run, at: number, next?: TimelineEvent) => void): Course {
  const { start = emptyCheckpoint(), events, silenceMs = DEFAULT_SILENCE_MS } = excerpt;
  const first = startOf(excerpt);
  const run = startRun(start, silenceMs);
  const spans: Span[] = [];
  let openRow = start.row;
  let rowsLeft = MAX_FURTHER_ROWS + MAX_ROWS_PER_EVENT * events.length;

  function closeSpan(at: number): void {
    if (!openRow) return;
    appendSpan(spans, { from: Math.max(openRow.at, first), to: Math.min(at, excerpt.until), mode: openRow.mode });
  }

  /** Rows become spans as they are written, so that a year of them is never held at once. */
  function takeRows(rows: Row[]): void {
    rowsLeft -= rows.length;
    for (const row of rows.splice(0)) {
      closeSpan(row.at);
      openRow = row;
    }
  }

  const remaining = [...events];
  foldEvents(run, remaining, (next) => {
    onPause?.(run, next.at, next);
    takeRows(run.rows);
    // Emptying the list ends the fold after this event.
    if (rowsLeft < 0) remaining.length = 0;
  });
  const isComplete = remaining.length === events.length;
  const until = isComplete ? excerpt.until : run.state.machine.now;
  onPause?.(run, until);

  const present = forecast(run.state, until, silenceMs);
  takeRows(run.rows);
  takeRows(present.rows);
  closeSpan(until);
  return { spans, end: present.state, isComplete };
}

/** An excerpt's course, with how the device stood from each event to the next. */
export function replay(excerpt: Excerpt): Replay {
  const first = startOf(excerpt);
  const intervals: Interval[] = [];
  let latest: TimelineEvent | undefined;
  const course = courseOf(excerpt, (run, at, next) => {
    const { status, setup, machine, reporting, stay, newestAt } = run.state;
    const event = latest && latest.at >= first ? latest : null;
    const from = Math.max(newestAt ?? at, first);
    const to = Math.max(from, Math.min(at, silenceAt(run) ?? Infinity));
    latest = next;
    if (!event && from === to) return;

    const { screenOn, charging, alarmAt } = machine;
    const isHurried = machine.saver || machine.forced;
    const reported = reporting?.mode ?? null;
    // After motion, Android before 11 gives light idle a period of no length, which says nothing of its constant.
    const firstStaySince = stay?.rung === 0 && stay.lengthMs !== 0 ? stay.since : null;
    intervals.push({
      event,
      from,
      to,
      status,
      setup,
      screenOn,
      charging,
      isHurried,
      alarmAt,
      reported,
      firstStaySince,
    });
  });
  return { ...course, intervals };
}
