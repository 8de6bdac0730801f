import { isAdminEvent, type TimelineEvent } from '../events/event.js';
import { identityOf, orderEvents } from '../events/order.js';
import { copyCheckpoint, emptyCheckpoint, type Checkpoint, type Row } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { startRun } from '../fold/run.js';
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

  const storedRows = storedForecast(ledger, moment);
  if (!storedRows) return { snapshotBefore: Math.max(checkpoint.newestAt ?? 0, (ledger.horizonAt ?? -1) + 1) };
  return replay(
    ledger,
    { start: checkpoint, eventsBefore: ledger.eventsSinceSnapshot, events, storedRows },
    events,
    moment,
  );
}

/** Works the stored forecast out again, to spare reading it. Null if the silence setting or the engine has changed it. */
function storedForecast(ledger: Ledger, { silenceMs }: Moment): Row[] | null {
  if (ledger.forecastRows === 0) return [];
  const { rows } = forecast(ledger.checkpoint, ledger.recordedThrough, silenceMs);
  return rows.length === ledger.forecastRows && rows.at(-1)?.at === ledger.since ? rows : null;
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

  const newEvents: Event[] = [];
  const movedEvents: LoggedEvent[] = [];
  const displaced = new Map(
    history.events.filter((event) => !kept.has(event)).map((event) => [identityOf(event), event]),
  );
  for (const event of arrived) {
    if (!kept.delete(event)) continue;
    const twin = displaced.size > 0 && displaced.get(identityOf(event));
    if (twin) movedEvents.push({ ...twin, tie: event.tie });
    else newEvents.push(event);
  }

  const start = history.snapshot ?? emptyCheckpoint();
  const update = replay(ledger, { start, eventsBefore: 0, events, storedRows: history.rows }, newEvents, moment);
  update.movedEvents = movedEvents;
  update.snapshotsStaleAfter = start.newestAt ?? -1;
  return update;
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

/** The end of a timeline, to be run from `start`. */
interface Stretch {
  start: Checkpoint;
  /** How many events `start` lies after the last snapshot. */
  eventsBefore: number;
  events: readonly TimelineEvent[];
  /** The rows after `start` as they are stored now. */
  storedRows: readonly Row[];
}

function replay<Event extends TimelineEvent>(
  ledger: Ledger,
  { start, eventsBefore, events, storedRows }: Stretch,
  newEvents: Event[],
  { now, silenceMs }: Moment,
): Update<Event> {
  const run = startRun(start, silenceMs);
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

  const checkpoint = run.state;
  // Servers' clocks differ a little, and a row once stored must not be taken back by one that lags.
  const present = forecast(checkpoint, Math.max(now, ledger.recordedThrough), silenceMs);
  const { presence, changesAt, windowAt } = standingOf(checkpoint, present);
  const { row, machine } = present.state;
  return {
    ledger: {
      checkpoint,
      recordedThrough: machine.now,
      forecastRows: present.rows.length,
      since: row?.at ?? null,
      presence,
      windowAt,
      nextDueAt: changesAt,
      eventCount: ledger.eventCount + newEvents.length,
      eventsSinceSnapshot,
      horizonAt: ledger.horizonAt,
    },
    row,
    revision: revise(start.row, storedRows, run.rows.concat(present.rows)),
    newEvents,
    movedEvents: [],
    snapshotsStaleAfter: null,
    snapshots,
  };
}
