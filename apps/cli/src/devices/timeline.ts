import type { Client, Schemas } from '#client';
import { basisInWords, reasonInWords } from '#rules';
import {
  colours,
  formatTime,
  localZone,
  MODE_COLUMN,
  modeTotals,
  note,
  print,
  printCsv,
  printJson,
  printTable,
  safe,
  takeRows,
  UsageError,
  type Column,
  type Period,
} from '../common/index.js';
import { drawPeriod } from './draw-period.js';

type Row = Schemas['TimelineRow'];

export const ROWS_SHOWN = 20;
const DEFAULT_PERIOD_MS = 7 * 86_400_000;

interface Options {
  from?: string;
  to?: string;
  all?: boolean;
  json?: boolean;
  csv?: boolean;
}

const TABLE: Column<Row>[] = [
  { header: 'TIME', value: ({ at }) => formatTime(at) },
  MODE_COLUMN,
  { header: 'BASIS', value: basisInWords },
  { header: 'DEEP', value: ({ deep }) => deep },
  { header: 'LIGHT', value: ({ light }) => light },
  { header: 'REASON', value: ({ reason }) => reasonInWords(reason) },
];

const CSV: Column<Row>[] = [
  ...(['at', 'mode', 'deep', 'light', 'reason', 'observed', 'basis'] as const).map((field) => ({
    header: field,
    value: (row: Row) => row[field],
  })),
  { header: 'doubts', value: ({ doubts }) => doubts.map(({ code }) => code).join(' ') },
];

export async function showTimeline(client: Client, id: string, { from, to, all, json, csv }: Options): Promise<void> {
  if (from && to && from >= to) throw new UsageError('--from must be earlier than --to.');
  if (json) return printJson(await readTransitions(client, id, from, to));
  if (csv) return printCsv(await readTransitions(client, id, from, to), CSV);

  const newest = await newestRow(client, id, to);
  if (!newest) return note(`${id} has no timeline${to ? ' before that time' : ' yet'}.`);
  const toMs = endOfData(newest, { from, to });
  const start = from ?? new Date(toMs - DEFAULT_PERIOD_MS).toISOString();
  if (Date.parse(start) > toMs) return note(`${id} has no timeline after that time.`);
  const [before, rows] = await Promise.all([newestRow(client, id, start), readTransitions(client, id, start, to)]);

  const changes = [...(before ? [before] : []), ...rows].map(({ at, mode }) => ({ atMs: Date.parse(at), mode }));
  const hasEarlierMode = before !== undefined && before.mode !== 'unknown';
  const period: Period = { fromMs: Date.parse(hasEarlierMode ? start : (rows[0]?.at ?? start)), toMs };
  print(`${colours.bold(safe(id))}  ${formatTime(period.fromMs)} to ${formatTime(toMs)} (${localZone()})\n`);
  if (toMs > period.fromMs) print(`${drawPeriod(changes, period)}\n\n${modeTotals(changes, period)}\n`);

  const shown = all ? rows : rows.slice(-ROWS_SHOWN);
  if (shown.length > 0) printTable(shown, TABLE);
  // A doubt can arise after the last transition.
  const present = to ? [] : (await client.get('/v1/devices/{id}', { path: { id } })).doubts;
  const doubts = [...shown.flatMap((row) => row.doubts), ...present];
  for (const message of new Map(doubts.map(({ code, message }) => [code, message])).values())
    note(`In doubt: ${message}`);
  if (shown.length < rows.length)
    note(`These are the last ${shown.length} of ${rows.length} transitions; --all lists them all.`);
  if (before && !from) note('There is more before this period; --from reaches it.');
}

/** A log that ended years ago is shown up to its end, not up to today. */
function endOfData(newest: Row, { from, to }: Options): number {
  const newestMs = Date.parse(newest.at);
  const hasEnded = newest.mode === 'unknown' && !(from && from > newest.at);
  return hasEnded ? newestMs : Math.max(newestMs, Math.min(Date.now(), to ? Date.parse(to) : Infinity));
}

async function newestRow(client: Client, id: string, to?: string): Promise<Row | undefined> {
  const { items } = await client.get('/v1/devices/{id}/timeline', {
    path: { id },
    query: { to, order: 'newest', limit: 1 },
  });
  return items[0];
}

async function readTransitions(client: Client, id: string, from?: string, to?: string): Promise<Row[]> {
  const { rows } = await takeRows(client.items('/v1/devices/{id}/timeline', { path: { id }, query: { from, to } }));
  return rows;
}
