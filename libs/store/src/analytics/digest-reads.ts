import {
  checkDigestFormat,
  cutDaysOf,
  DAY_MS,
  dayOf,
  MARK_BYTES,
  type DigestRun,
  type Edges,
  type PackedDay,
  type Series,
} from '#timeline/digest';
import type { Database } from '../database/index.js';
import { forEachValue } from './binary-copy.js';

/** What one statement reads. */
const PART = { deviceDays: 8000, minDevices: 100 };
/** So that the database has one part to read while another is visited. */
const PARTS_AT_ONCE = 2;
/** A record is its day (4 bytes), the digest's format (2), the length of the rest (4, negative for totals), and the rest. */
const RECORD_HEADER_BYTES = 10;

/** Devices that count together. */
interface Devices {
  deviceKeys: Int32Array | readonly number[];
}

interface Scan {
  series: Series;
  /** The period, and every time within it at which the caller will cut it. A day that none cuts may come as totals. */
  edges: Edges;
}

/** Visits each device of each owner with one series of its digests. */
export async function scanDigests<Owner extends Devices>(
  database: Database,
  owners: readonly Owner[],
  scan: Scan,
  visit: (run: DigestRun, owner: Owner, deviceKey: number) => void,
): Promise<void> {
  const owned = inOrderOfKey(owners);
  const { firstDay, lastDay } = daysOf(scan.edges);
  const size = Math.max(Math.ceil(PART.deviceDays / Math.max(lastDay - firstDay + 1, 1)), PART.minDevices);

  let taken = 0;
  async function readParts(): Promise<void> {
    while (taken < owned.length) {
      const ownerOf = new Map<number, Owner | undefined>();
      for (const pair of owned.subarray(taken, (taken += size)))
        ownerOf.set(Math.floor(pair / owners.length), owners[pair % owners.length]);
      await forEachValue(database, recordsSql([...ownerOf.keys()], scan), (view, start, end) => {
        const key = view.getInt32(start);
        visit(runOf(view, start + 4, end), ownerOf.get(key) as Owner, key);
      });
    }
  }
  await Promise.all(Array.from({ length: PARTS_AT_ONCE }, readParts)).finally(() => (taken = Infinity));
}

/**
 * Each device as one number: its key times the count of owners, plus its owner's index. A map of a million devices
 * would take a quarter of a small heap. In order of key, neighbours share the pages of the index.
 */
function inOrderOfKey(owners: readonly Devices[]): Float64Array {
  const pairs = new Float64Array(owners.reduce((count, { deviceKeys }) => count + deviceKeys.length, 0));
  let filled = 0;
  for (const [index, { deviceKeys }] of owners.entries())
    for (const key of deviceKeys) pairs[filled++] = key * owners.length + index;
  return pairs.sort();
}

function daysOf(edges: Edges): { firstDay: number; lastDay: number } {
  return { firstDay: dayOf(edges[0] ?? 0), lastDay: dayOf((edges.at(-1) ?? 0) - 1) };
}

/**
 * SQL for a row a device: its key, and then its records in order of day. One value for many devices would cost the
 * database several times as much, in memory that it has to allocate. All that goes into the text is whole numbers.
 */
function recordsSql(keys: readonly number[], { series, edges }: Scan): string {
  const { firstDay, lastDay } = daysOf(edges);
  const record = (body: string, sign = ''): string =>
    `int4send(day) || int2send(format) || int4send(${sign}length(${body})) || ${body}`;
  const isCut = `day = ANY('{${cutDaysOf(edges).join()}}'::int[])`;
  const ofDay =
    series === 'changes'
      ? `CASE WHEN ${isCut} THEN ${record(series)} ELSE ${record('totals', '-')} END`
      : record(series);
  const days = `SELECT string_agg(${ofDay}, '') FROM (
    SELECT * FROM digests WHERE device_key = key AND day BETWEEN ${firstDay} AND ${lastDay} ORDER BY day
  ) AS days`;
  const opening = `SELECT ${record(`substr(changes, length(changes) - ${MARK_BYTES.changes - 1})`)}
    FROM digests WHERE device_key = key AND day < ${firstDay} ORDER BY day DESC LIMIT 1`;
  const pieces = (series === 'changes' ? [opening, days] : [days]).map((piece) => `coalesce((${piece}), '')`);
  return `SELECT int4send(key) || ${pieces.join(' || ')} FROM unnest('{${keys.join()}}'::int[]) AS key`;
}

function runOf(view: DataView, first: number, last: number): DigestRun {
  const run: PackedDay[] = [];
  for (let offset = first; offset < last;) {
    checkDigestFormat(view.getUint16(offset + 4));
    const length = view.getInt32(offset + 6);
    const start = offset + RECORD_HEADER_BYTES;
    const end = start + Math.abs(length);
    run.push({ view, midnight: view.getInt32(offset) * DAY_MS, start, end, isTotals: length < 0 });
    offset = end;
  }
  return run;
}
