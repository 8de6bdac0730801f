// A mark is stored as four bytes, `(milliseconds into its UTC day << 3) | phase`, and then its value. All is big-endian.

import { MODE_OF_PHASE, type Mark, type Series } from './marks.js';
import { DAY_MS } from './mode-times.js';

export const DIGEST_FORMAT = 1;

export const MARK_BYTES: Record<Series, number> = { changes: 4, descents: 10, endings: 6 };
/** Before each day of a run: its format (2 bytes), its number since 1970 (4) and its length (4), negative for totals. */
const DAY_HEADER_BYTES = 10;

export function dayOf(at: number): number {
  return Math.floor(at / DAY_MS);
}

export function checkDigestFormat(format: number): void {
  if (format !== DIGEST_FORMAT)
    throw new Error(`A digest has format ${format}, and this release reads format ${DIGEST_FORMAT}.`);
}

/** `packed` with marks of the same day added at its end. */
export function appendMarks(series: Series, packed: Uint8Array, marks: readonly Mark[]): Uint8Array {
  const bytes = new Uint8Array(packed.length + marks.length * MARK_BYTES[series]);
  bytes.set(packed);
  const view = new DataView(bytes.buffer);
  for (const [index, { at, phase, value }] of marks.entries()) {
    const offset = packed.length + index * MARK_BYTES[series];
    view.setUint32(offset, ((at % DAY_MS) << 3) | phase);
    if (series === 'endings') view.setUint16(offset + 4, value);
    if (series === 'descents') {
      view.setUint16(offset + 4, value / 2 ** 32);
      view.setUint32(offset + 6, value);
    }
  }
  return bytes;
}

/** One day of a run: where its bytes lie, and whether they are its totals in place of its marks. */
export interface PackedDay {
  view: DataView;
  midnight: number;
  start: number;
  end: number;
  isTotals: boolean;
}

/** Reads a run: the days of one device and one series, in order, each after its header. */
export function readDays(run: Uint8Array, visit: (day: PackedDay) => void): void {
  const view = new DataView(run.buffer, run.byteOffset, run.length);
  for (let offset = 0; offset < run.length;) {
    checkDigestFormat(view.getUint16(offset));
    const length = view.getInt32(offset + 6);
    const start = offset + DAY_HEADER_BYTES;
    const end = start + Math.abs(length);
    visit({ view, midnight: view.getInt32(offset + 2) * DAY_MS, start, end, isTotals: length < 0 });
    offset = end;
  }
}

/** Reads a run that has no totals. */
export function readMarks(
  series: Series,
  run: Uint8Array,
  visit: (at: number, phase: number, value: number) => void,
): void {
  const size = MARK_BYTES[series];
  readDays(run, ({ view, midnight, start, end }) => {
    for (let offset = start; offset < end; offset += size) {
      const word = view.getInt32(offset);
      let value = series === 'changes' ? 0 : view.getUint16(offset + 4);
      if (series === 'descents') value = value * 2 ** 32 + view.getUint32(offset + 6);
      visit(midnight + (word >> 3), word & 7, value);
    }
  });
}

/**
 * What stands for a day's changes when no edge cuts the day. It is a mark with the time of the first change and the
 * phase of the last; then for each phase, four bytes of its time from that change on, and four of its entries.
 */
export function totalsOf(changes: Uint8Array): Uint8Array {
  const marks = new DataView(changes.buffer, changes.byteOffset, changes.length);
  const bytes = new Uint8Array(4 + MODE_OF_PHASE.length * 8);
  const totals = new DataView(bytes.buffer);
  let until = DAY_MS;
  for (let offset = changes.length - 4; offset >= 0; offset -= 4) {
    const word = marks.getInt32(offset);
    const place = 4 + (word & 7) * 8;
    totals.setInt32(place, totals.getInt32(place) + until - (word >> 3));
    totals.setInt32(place + 4, totals.getInt32(place + 4) + 1);
    until = word >> 3;
  }
  totals.setInt32(0, (until << 3) | ((changes.at(-1) ?? 0) & 7));
  return bytes;
}
