import type { DozeMode } from '#doze';
import type { TimelineEvent } from '../events/event.js';
import { emptyCheckpoint, type Checkpoint, type Status, type Stay } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { DEFAULT_SILENCE_MS, startRun } from '../fold/run.js';
import type { Setup } from '../fold/setup.js';
import { silenceAt } from '../fold/time.js';
import { appendSpan, spansOf, type Span } from './spans.js';

/** A part of one device's life, from a file or from its log. */
export interface Excerpt {
  /** The state before the first event. Without it the device starts there. */
  start?: Checkpoint | undefined;
  /** In order, each once. */
  events: readonly TimelineEvent[];
  /** When the excerpt ends, which may be after its last event. */
  until: number;
  silenceMs?: number;
}

/** The time from one event to the next, in which nothing that the device tells can change. */
export interface Interval {
  /** The event that begins it. */
  event: TimelineEvent;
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
}

export function replay({ start = emptyCheckpoint(), events, until, silenceMs = DEFAULT_SILENCE_MS }: Excerpt): Replay {
  const run = startRun(start, silenceMs);
  const intervals: Interval[] = [];
  let event: TimelineEvent | undefined;
  const closeInterval = (at: number): void => {
    if (!event) return;
    const { status, setup, machine, reporting, stay } = run.state;
    const { screenOn, charging, alarmAt } = machine;
    const to = Math.max(event.at, Math.min(at, silenceAt(run) ?? Infinity));
    const reported = reporting?.mode ?? null;
    intervals.push({ event, from: event.at, to, status, setup, screenOn, charging, alarmAt, reported, stay });
  };
  foldEvents(run, events, (next) => {
    closeInterval(next.at);
    event = next;
  });
  closeInterval(until);

  const present = forecast(run.state, until, silenceMs);
  const rows = [...(start.row ? [start.row] : []), ...run.rows, ...present.rows];
  return { intervals, spans: spansOf(rows, events[0]?.at ?? until, until), end: present.state };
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
