import { setImmediate } from 'node:timers/promises';
import { cutDaysOf, dayOf, type DigestRun, type Edges, type PackedDay, type Series } from '#timeline/digest';
import type { Database } from '../database/index.js';
import { queryBinary } from './binary-copy.js';
import {
  BLOCK_FORMAT,
  BLOCK_SIZE,
  blockOf,
  emptyRecordSql,
  openingSql,
  readRecords,
  recordSql,
} from './block-format.js';

/** The first read is small, since nothing can be visited while it lasts. */
const BYTES_PER_READ = { first: 500_000, later: 2_000_000 };
/** Of one day of a handheld in daily use. They only serve to size the reads. */
const TYPICAL_BYTES = { changes: 500, descents: 170, endings: 80, totals: 50 };
/** A packed block is worth reading for one in so many of its devices. For fewer, their own digests cost less. */
const PACKED_GAIN = 8;

/** Devices that count together. */
interface Devices {
  deviceKeys: readonly number[];
}

interface Scan {
  series: Series;
  /** The period, and every time within it at which the caller will cut it. A day that none cuts may come as totals. */
  edges: Edges;
  /** False for a caller that cuts each device's time in a way of its own. */
  withTotals?: boolean;
}

/** The wanted devices of one block, and what each belongs to. */
interface Wanted<Owner> {
  block: number;
  keys: number[];
  owners: Owner[];
}

interface BlockDay {
  block: number;
  day: number;
  records: Buffer[];
}

/**
 * Visits each device of each owner with one series of its digests. The database reads the next bounded part while this
 * one is visited. What is in no packed block, or has changed since, is read from the digests themselves.
 */
export async function scanDigests<Owner extends Devices>(
  database: Database,
  owners: readonly Owner[],
  scan: Scan,
  visit: (run: DigestRun, owner: Owner, deviceKey: number) => void,
): Promise<void> {
  const parts = partsOf(byBlock(owners), bytesPerDevice(scan));
  const read = async (part?: readonly Wanted<Owner>[]): Promise<BlockDay[]> =>
    part ? readBlockDays(database, part, scan) : [];

  async function visitPart(part: readonly Wanted<Owner>[], days: readonly BlockDay[]): Promise<void> {
    for (const wanted of part) {
      // Lets the next read, and other requests, go on.
      await setImmediate();
      visitBlock(wanted, days, visit);
    }
  }

  let days = await read(parts[0]);
  for (const [index, part] of parts.entries())
    [days] = await Promise.all([read(parts[index + 1]), visitPart(part, days)]);
}

function daysOf(edges: Edges): { firstDay: number; lastDay: number } {
  return { firstDay: dayOf(edges[0] ?? 0), lastDay: dayOf((edges.at(-1) ?? 0) - 1) };
}

function byBlock<Owner extends Devices>(owners: readonly Owner[]): Wanted<Owner>[] {
  const blocks = new Map<number, Wanted<Owner>>();
  for (const owner of owners) {
    for (const key of owner.deviceKeys) {
      const block = blockOf(key);
      let wanted = blocks.get(block);
      if (!wanted) blocks.set(block, (wanted = { block, keys: [], owners: [] }));
      wanted.keys.push(key);
      wanted.owners.push(owner);
    }
  }
  return [...blocks.values()].sort((a, b) => a.block - b.block);
}

function bytesPerDevice({ series, edges, withTotals = true }: Scan): number {
  const { firstDay, lastDay } = daysOf(edges);
  const days = Math.max(lastDay - firstDay + 1, 1);
  const cutDays = withTotals ? cutDaysOf(edges).length : days;
  return cutDays * TYPICAL_BYTES[series] + (days - cutDays) * TYPICAL_BYTES.totals;
}

function partsOf<Owner>(blocks: readonly Wanted<Owner>[], deviceBytes: number): Wanted<Owner>[][] {
  const parts: Wanted<Owner>[][] = [];
  let bytes = Infinity;
  for (const wanted of blocks) {
    if (bytes >= (parts.length > 1 ? BYTES_PER_READ.later : BYTES_PER_READ.first)) {
      parts.push([]);
      bytes = 0;
    }
    parts.at(-1)?.push(wanted);
    bytes += Math.min(wanted.keys.length * PACKED_GAIN, BLOCK_SIZE) * deviceBytes;
  }
  return parts;
}

/** In order of day. The changes that open the period come as the day before it. */
async function readBlockDays(database: Database, part: readonly Wanted<unknown>[], scan: Scan): Promise<BlockDay[]> {
  // COPY takes no parameters. All that goes into its text is whole numbers.
  const wanted = part.map(({ block, keys }) => `(${block}, '{${keys.join()}}'::int[])`);
  const selects = scan.series === 'changes' ? [openingsSql(scan), daysSql(scan)] : [daysSql(scan)];
  const rows = await queryBinary(
    database,
    `WITH wanted (block, keys) AS (VALUES ${wanted.join()}) ${selects.join(' UNION ALL ')}`,
  );
  return rows
    .map(([block, day, ...records]) => ({ block: block?.readInt32BE() ?? 0, day: day?.readInt32BE() ?? 0, records }))
    .sort((a, b) => a.day - b.day);
}

/** SQL for two lists of records: a column of the block if it is worth reading, then the record of each device left. */
function recordsSql(packed: string, recordOfKey: string): string {
  const usesPacked = `stored.format = ${BLOCK_FORMAT} AND cardinality(keys) * ${PACKED_GAIN} >= stored.devices`;
  return `CASE WHEN ${usesPacked} THEN ${packed} END, (
    SELECT string_agg(coalesce(${recordOfKey}, ${emptyRecordSql('key')}), '')
    FROM unnest(CASE WHEN ${usesPacked} THEN revised ELSE keys END) AS key
  )`;
}

function openingsSql({ edges }: Scan): string {
  const { firstDay } = daysOf(edges);
  return `SELECT wanted.block, ${firstDay - 1}, ${recordsSql('openings', openingSql('key', firstDay))}
    FROM wanted LEFT JOIN digest_blocks AS stored ON stored.block = wanted.block AND day = ${firstDay}`;
}

function daysSql({ series, edges, withTotals = true }: Scan): string {
  const { firstDay, lastDay } = daysOf(edges);
  const isCut = withTotals ? `stored.day = ANY('{${cutDaysOf(edges).join()}}'::int[])` : 'true';
  const packed = `CASE WHEN ${isCut} THEN stored.${series} ELSE ${series}_totals END`;
  // A digest keeps totals of its changes only.
  const totals = series === 'changes' ? recordSql('totals', { isTotals: true }) : recordSql(series);
  const record = `(
    SELECT CASE WHEN ${isCut} THEN ${recordSql(series)} ELSE ${totals} END
    FROM digests WHERE device_key = key AND day = stored.day
  )`;
  return `SELECT wanted.block, day, ${recordsSql(packed, record)}
    FROM wanted JOIN digest_blocks AS stored ON stored.block = wanted.block AND day BETWEEN ${firstDay} AND ${lastDay}`;
}

function visitBlock<Owner>(
  { block, keys, owners }: Wanted<Owner>,
  days: readonly BlockDay[],
  visit: (run: DigestRun, owner: Owner, deviceKey: number) => void,
): void {
  const runs = Array.from({ length: BLOCK_SIZE }, (): PackedDay[] => []);
  const keep = (key: number, packed: PackedDay): void => {
    const run = runs[key % BLOCK_SIZE] ?? [];
    if (run.at(-1)?.midnight === packed.midnight) run.pop();
    run.push(packed);
  };
  for (const { day, records } of days.filter((read) => read.block === block))
    for (const list of records) readRecords(list, day, keep);
  for (const [index, owner] of owners.entries()) {
    const key = keys[index] ?? 0;
    visit(runs[key % BLOCK_SIZE] ?? [], owner, key);
  }
}
