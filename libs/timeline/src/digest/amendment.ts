import { SERIES, type Mark, type Marks, type Series } from './marks.js';
import { appendMarks, dayOf, MARK_BYTES } from './packing.js';

/** One device's marks of one UTC day, packed. A day without a change has no digest. */
export type DayDigest = { day: number } & Record<Series, Uint8Array>;

const NO_MARKS = new Uint8Array();

/**
 * Any number of revisions of one timeline, folded into one. A revision only ever replaces a timeline's end, so all of
 * them together drop some marks from the end of each stored series and append others.
 */
export class Amendment {
  /** No stored day before this one changes. */
  firstDay = Infinity;
  private readonly dropped: Record<Series, number> = { changes: 0, descents: 0, endings: 0 };
  private readonly appended: Marks = { changes: [], descents: [], endings: [] };

  revise(removed: Marks, added: Marks): void {
    const firstAt = Math.min(removed.changes[0]?.at ?? Infinity, added.changes[0]?.at ?? Infinity);
    this.firstDay = Math.min(this.firstDay, dayOf(firstAt));
    for (const series of SERIES) {
      const appended = this.appended[series];
      const neverStored = Math.min(appended.length, removed[series].length);
      appended.length -= neverStored;
      this.dropped[series] += removed[series].length - neverStored;
      for (const mark of added[series]) appended.push(mark);
    }
  }

  /** Gives what `stored`, the days from `firstDay` on in order, become. A day left without changes is to be deleted. */
  applyTo(stored: readonly DayDigest[]): DayDigest[] {
    const days = new Map(stored.map((digest) => [digest.day, { ...digest }]));
    const newestFirst = [...days.values()].reverse();
    for (const series of SERIES) {
      let excess = this.dropped[series] * MARK_BYTES[series];
      for (const digest of newestFirst) {
        const cut = Math.min(excess, digest[series].length);
        if (cut > 0) digest[series] = digest[series].subarray(0, -cut);
        excess -= cut;
      }
      for (const [day, marks] of byDay(this.appended[series])) {
        const digest = days.get(day) ?? { day, changes: NO_MARKS, descents: NO_MARKS, endings: NO_MARKS };
        digest[series] = appendMarks(series, digest[series], marks);
        days.set(day, digest);
      }
    }
    return [...days.values()];
  }
}

function byDay(marks: readonly Mark[]): Map<number, Mark[]> {
  const days = new Map<number, Mark[]>();
  for (const mark of marks) {
    const ofDay = days.get(dayOf(mark.at));
    if (ofDay) ofDay.push(mark);
    else days.set(dayOf(mark.at), [mark]);
  }
  return days;
}
