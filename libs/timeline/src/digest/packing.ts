// A mark is stored as four bytes, `(milliseconds into its UTC day << 3) | phase`, and then its value. All is big-endian.

import type { Mark, Series } from './marks.js';
import { DAY_MS } from './mode-times.js';

export const DIGEST_FORMAT = 1;

export const MARK_BYTES: Record<Series, number> = { changes: 4, descents: 10, endings: 6 };
/** Before each day of a run: its format (2 bytes), its number since 1970 (4) and the length of its marks (4). */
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

/** Reads a run: the days of one device and one series, in order, each after its header. */
export function readMarks(
  series: Series,
  run: Uint8Array,
  visit: (at: number, phase: number, value: number) => void,
): void {
  const view = new DataView(run.buffer, run.byteOffset, run.length);
  const size = MARK_BYTES[series];
  for (let offset = 0; offset < run.length;) {
    checkDigestFormat(view.getUint16(offset));
    const midnight = view.getInt32(offset + 2) * DAY_MS;
    const end = offset + DAY_HEADER_BYTES + view.getInt32(offset + 6);
    for (offset += DAY_HEADER_BYTES; offset < end; offset += size) {
      const word = view.getInt32(offset);
      let value = series === 'changes' ? 0 : view.getUint16(offset + 4);
      if (series === 'descents') value = value * 2 ** 32 + view.getUint32(offset + 6);
      visit(midnight + (word >> 3), word & 7, value);
    }
  }
}
