// A block holds one day of the digests of 256 neighbouring devices, so that a query reads one row in place of 256. It goes
// by device key alone, and so stays true when a device changes its group, labels or model.
//
// Each of its columns is a list of records, one a device: the key (4 bytes), the digest's format (2), the length of the
// rest (4, negative for totals), and the rest. A later record of a device replaces an earlier one.

import { checkDigestFormat, DAY_MS, DIGEST_FORMAT, MARK_BYTES, viewOf, type PackedDay } from '#timeline/digest';

export const BLOCK_FORMAT = 1;
export const BLOCK_SIZE = 256;
const RECORD_HEADER_BYTES = 10;

export function blockOf(deviceKey: number): number {
  return Math.floor(deviceKey / BLOCK_SIZE);
}

/** SQL for the record of an expression over a row of `digests`. */
export function recordSql(body: string, { isTotals = false } = {}): string {
  return `int4send(device_key) || int2send(format) || int4send(${isTotals ? '-' : ''}length(${body})) || ${body}`;
}

/** SQL for a record that says that a device has no marks. */
export function emptyRecordSql(deviceKey: string): string {
  return `int4send(${deviceKey}) || int2send(${DIGEST_FORMAT}::smallint) || int4send(0)`;
}

/** SQL for the record of a device's last change before a day, or null. */
export function openingSql(deviceKey: string, day: string | number): string {
  const lastMark = `substr(changes, length(changes) - ${MARK_BYTES.changes - 1})`;
  return `(SELECT ${recordSql(lastMark)} FROM digests WHERE device_key = ${deviceKey} AND day < ${day} ORDER BY day DESC LIMIT 1)`;
}

export function totalsRecord(deviceKey: number, totals: Uint8Array): Buffer {
  const record = Buffer.alloc(RECORD_HEADER_BYTES + totals.length);
  record.writeInt32BE(deviceKey);
  record.writeInt16BE(DIGEST_FORMAT, 4);
  record.writeInt32BE(-totals.length, 6);
  record.set(totals, RECORD_HEADER_BYTES);
  return record;
}

export function readRecords(
  records: Uint8Array,
  day: number,
  visit: (deviceKey: number, day: PackedDay) => void,
): void {
  const view = viewOf(records);
  const midnight = day * DAY_MS;
  for (let offset = 0; offset < records.length;) {
    checkDigestFormat(view.getUint16(offset + 4));
    const length = view.getInt32(offset + 6);
    const start = offset + RECORD_HEADER_BYTES;
    const end = start + Math.abs(length);
    visit(view.getInt32(offset), { view, midnight, start, end, isTotals: length < 0 });
    offset = end;
  }
}
