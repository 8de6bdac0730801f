// A mark is stored as four bytes, `(milliseconds into its UTC day << 3) | phase`, and then its value. All is big-endian.

import type { Mark, Series } from './marks.js';
import { DAY_MS } from './mode-times.js';

export const DIGEST_FORMAT = 1;

export const MARK_BYTES: Record<Series, number> = { changes: 4, descents: 10, endings: 6 };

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

/** One series of one device's day: where its bytes lie, and whether they are its totals in place of its marks. */
export interface PackedDay {
  view: DataView;
  midnight: number;
  start: number;
  end: number;
  isTotals: boolean;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The value of the mark at `offset`. */
export function valueAt(series: Series, view: DataView, offset: number): number {
  if (series === 'changes') return 0;
  const high = view.getUint16(offset + 4);
  return series === 'endings' ? high : high * 2 ** 32 + view.getUint32(offset + 6);
}

export function unpackMarks(series: Series, day: number, packed: Uint8Array): Mark[] {
  const view = viewOf(packed);
  const marks: Mark[] = [];
  for (let offset = 0; offset < packed.length; offset += MARK_BYTES[series]) {
    const word = view.getInt32(offset);
    marks.push({ at: day * DAY_MS + (word >> 3), phase: word & 7, value: valueAt(series, view, offset) });
  }
  return marks;
}
