import type { TimelineEvent } from '../events/event.js';
import { startRun } from '../fold/run.js';
import { setHolding } from '../fold/time.js';
import { courseOf, type Excerpt } from './replay.js';
import { agreeingMs, lengthOf, restrictionOf, type Span } from './spans.js';

const HEARTBEAT = { type: 'heartbeat' } as const;

/** A report becomes a heartbeat, which tells nothing but keeps the device from falling silent. */
function withoutReport(event: TimelineEvent): TimelineEvent {
  return event.body.type === 'observed' ? { ...event, body: HEARTBEAT } : event;
}

/** The same excerpt as if the device had sent its inputs alone. */
export function blinded(excerpt: Excerpt): Excerpt {
  const events = excerpt.events.map(withoutReport);
  if (!excerpt.start) return { ...excerpt, events };
  const run = startRun(excerpt.start, Infinity);
  run.state.reporting = null;
  setHolding(run, 'nothing');
  return { ...excerpt, start: run.state, events };
}

/** What the model makes of the inputs alone. Null when the constants give more transitions than can be followed. */
export function blindSpans(excerpt: Excerpt): Span[] | null {
  const { spans, isComplete } = courseOf(blinded(excerpt));
  return isComplete ? spans : null;
}

/** The share of `compared` that `predicted` gets right. Null when there is nothing to compare. */
export function agreementOf(compared: readonly Span[], predicted: readonly Span[]): number | null {
  return compared.length === 0 ? null : agreeingMs(compared, predicted) / lengthOf(compared);
}

/** The agreement of a guess that never changes: the share of the commonest restriction. */
export function constantGuessOf(compared: readonly Span[]): number | null {
  if (compared.length === 0) return null;
  const timeUnder = (restriction: string) =>
    lengthOf(compared.filter(({ mode }) => restrictionOf(mode) === restriction));
  return Math.max(...['none', 'light', 'deep'].map(timeUnder)) / lengthOf(compared);
}
