import { isAdminEvent, type TimelineEvent } from '../events/event.js';
import { identityOf, orderEvents } from '../events/order.js';
import { copyCheckpoint, emptyCheckpoint, type Checkpoint, type Row } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { startRun, type Run } from '../fold/run.js';
import { standingOf } from '../outlook/outlook.js';
import type { History, Ledger, LoggedEvent, Update } from './ledger.js';
import { revise } from './revision.js';

/** A late event costs a replay of about this many events more than it is late by. */
export const EVENTS_PER_SNAPSHOT = 16;

export interface Moment {
  now: number;
  silenceMs: number;
}

/** The update cannot be made from the ledger alone: `repair` needs the history from the last snapshot before this. */
export interface NeedsHistory {
  snapshotBefore: number;
}

/**
 * Brings a timeline up to `now` with `arrived`, which may be empty, if they all come after its checkpoint. That is the
 * common case, and needs no reading.
 */
export function extend<Event extends TimelineEvent>(
  ledger: Ledger,
  arrived: readonly Event[],
  moment: Moment,
): Update<Event> | NeedsHistory {
  const { checkpoint } = ledger;
  const events = orderEvents(arrived);
  const lateFrom = firstTimeChanged(checkpoint, events);
  if (lateFrom !== null) return { snapshotBefore: Math.max(lateFrom, (ledger.horizonAt ?? -1) + 1) };

  // The stored forecast is worked out again, not read. It differs only if the silence setting or the engine changed.
  const stored = forecast(checkpoint, ledger.recordedThrough, moment.silenceMs);
  if (stored.rows.length !== ledger.forecastRows || (stored.state.row?.at ?? null) !== ledger.since) {
    return { snapshotBefore: Math.max(checkpoint.newestAt ?? 0, (ledger.horizonAt ?? -1) + 1) };
  }

  const newEvents = events.map((event, index) => ({ ...event, number: ledger.eventCount + index }));
  const update = replay(ledger, checkpoint, ledger.eventsSinceSnapshot, newEvents, stored.rows, moment);
  update.ledger.eventCount += newEvents.length;
  return { ...update, newEvents, movedEvents: [], snapshotsStaleAfter: null };
}

/** Brings a timeline up to `now` with events that are late or sent again. */
export function repair<Event extends TimelineEvent>(
  ledger: Ledger,
  history: History,
  arrived: readonly Event[],
  moment: Moment,
): Update<Event> {
  const events = orderEvents<TimelineEvent>([...history.events, ...arrived]);
  const kept = new Set(events);

  const newEvents: (Event & LoggedEvent)[] = [];
  const movedEvents: LoggedEvent[] = [];
  const displaced = new Map(
    history.events.filter((event) => !kept.has(event)).map((event) => [identityOf(event), event]),
  );
  for (const event of arrived) {
    if (!kept.delete(event)) continue;
    const twin = displaced.size > 0 && displaced.get(identityOf(event));
    if (twin) movedEvents.push({ ...twin, tie: event.tie });
    else newEvents.push({ ...event, number: ledger.eventCount + newEvents.length });
  }

  const start = history.snapshot ?? emptyCheckpoint();
  const update = replay(ledger, start, 0, events, history.rows, moment);
  update.ledger.eventCount += newEvents.length;
  return { ...update, newEvents, movedEvents, snapshotsStaleAfter: start.newestAt ?? -1 };
}

/** The time from which `events`, in order, change what the checkpoint has already seen. Null if they only follow it. */
function firstTimeChanged(checkpoint: Checkpoint, events: readonly TimelineEvent[]): number | null {
  const { status, firstProfileAt, newestAt, newestSeq } = checkpoint;
  const [first] = events;
  if (!first || newestAt === null) return null;

  // The earliest profile governs from the very start.
  const profile = events.find(({ body }) => body.type === 'profile');
  if (profile && status !== 'unstarted' && profile.at <= (firstProfileAt ?? Infinity)) return 0;

  if (first.at !== newestAt) return first.at < newestAt ? first.at : null;
  const follows = !isAdminEvent(first) && newestSeq !== null && (first.seq ?? -1) > newestSeq;
  return follows ? null : first.at;
}

function replay(
  ledger: Ledger,
  start: Checkpoint,
  eventsBefore: number,
  events: readonly TimelineEvent[],
  storedRows: readonly Row[],
  { now, silenceMs }: Moment,
): Pick<Update, 'ledger' | 'row' | 'revision' | 'snapshots'> {
  const run: Run = startRun(start, silenceMs);
  const snapshots: Checkpoint[] = [];
  let eventsSinceSnapshot = eventsBefore;
  foldEvents(run, events, ({ at }) => {
    // A snapshot stands between two instants, after the start: so it holds for any event that comes later than it.
    if (eventsSinceSnapshot >= EVENTS_PER_SNAPSHOT && at !== run.state.newestAt && run.state.status !== 'unstarted') {
      snapshots.push(copyCheckpoint(run.state));
      eventsSinceSnapshot = 0;
    }
    eventsSinceSnapshot++;
  });

  const checkpoint = events.length > 0 ? run.state : start;
  // Servers' clocks differ a little, and a row once stored must not be taken back by one that lags.
  const present = forecast(checkpoint, Math.max(now, ledger.recordedThrough), silenceMs);
  const { presence, changesAt, windowAt } = standingOf(checkpoint, present);
  const { row, machine } = present.state;
  return {
    ledger: {
      ...ledger,
      checkpoint,
      recordedThrough: machine.now,
      forecastRows: present.rows.length,
      since: row?.at ?? null,
      presence,
      windowAt,
      nextDueAt: changesAt,
      eventsSinceSnapshot,
    },
    row,
    revision: revise(start.row, storedRows, run.rows.concat(present.rows)),
    snapshots,
  };
}
