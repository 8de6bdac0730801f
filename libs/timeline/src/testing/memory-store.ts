import { emptyLedger, extend, repair, rowChanges } from '../index.js';

const byPosition = (a, b) => a.at - b.at || a.tie - b.tie;
const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** Keeps one timeline in arrays, by the same steps as the real store. */
export class MemoryStore {
  ledger = emptyLedger();
  events = [];
  rows = [];
  snapshots = [];
  eventsReread = 0;

  constructor(readonly silenceMs) {}

  take(arrived, now) {
    const moment = { now, silenceMs: this.silenceMs };
    let update = extend(this.ledger, arrived, moment);
    if ('snapshotBefore' in update) update = repair(this.ledger, this.history(update.snapshotBefore), arrived, moment);

    const { deleted, inserted } = rowChanges(update.revision);
    const kept = this.rows.filter((row) => !deleted.some((other) => byPosition(row, other) === 0));
    this.rows = [...kept, ...inserted].sort(byPosition);
    this.events = this.events.map((event) => update.movedEvents.find(({ number }) => number === event.number) ?? event);
    this.events.push(...update.newEvents.map((event, index) => ({ ...event, number: this.ledger.eventCount + index })));
    this.snapshots = this.snapshots.filter(({ newestAt }) => newestAt <= (update.snapshotsStaleAfter ?? Infinity));
    this.snapshots.push(...throughJson(update.snapshots));
    this.ledger = throughJson(update.ledger);
    return update;
  }

  private history(before) {
    const snapshot = this.snapshots.findLast(({ newestAt }) => newestAt < before) ?? null;
    const events = this.events.filter(({ at }) => at > (snapshot?.newestAt ?? -1));
    this.eventsReread += events.length;
    return { snapshot, events, rows: this.rows.filter((row) => !snapshot?.row || byPosition(row, snapshot.row) > 0) };
  }
}
