import type { Answer, Client, Item, Query } from '#client';
import { connect, formatTime, note, printJson, printTable, type Column } from '../common/index.js';
import { printBody, type Format } from './output.js';

type SeriesPath = `/v1/analytics/${'residency' | 'time-to-idle' | 'idle-endings' | 'windows'}`;
export type ReportPath = SeriesPath | `/v1/analytics/${'never-deep' | 'whitelist-exposure'}`;
export type ReportOptions = Omit<Query<'get', SeriesPath>, 'format'>;

/** How the answer of a route is shown as a table. */
export interface ReportTable<Path extends ReportPath, Line> {
  path: Path;
  /** What to say when devices match, but give no line. */
  whenEmpty: string;
  linesOf(item: Item<Path>): Line[];
  columnsOf(options: ReportOptions): Column<Line>[];
}

/** Tells a mistyped filter from a fleet that has nothing to report. */
async function matchesNoDevice(client: Client, { device, group, model, api, label }: ReportOptions): Promise<boolean> {
  const { devices } = await client.get('/v1/analytics/summary', { query: { device, group, model, api, label } });
  return devices === 0;
}

/** Gives the action of a command that prints every page of a report. */
export function showReport<Path extends ReportPath, Line>(table: ReportTable<Path, Line>) {
  return async ({
    url,
    key,
    json,
    csv,
    ...query
  }: ReportOptions & Format & { url?: string; key?: string }): Promise<void> => {
    const client = connect({ url, key });
    // The routes take the same parameters or fewer, and differ only in their items.
    const path = table.path as '/v1/analytics/residency';
    if (csv) return printBody(await client.raw('get', path, { query: { ...query, format: 'csv' } }));

    const { next, ...report }: Answer<'get', typeof path> = await client.get(path, { query });
    if (next)
      for await (const item of client.items(path, { query: { ...query, cursor: next } })) report.items.push(item);
    if (json) return printJson(report);

    note(`From ${formatTime(report.from)} to ${formatTime(report.to)}`);
    const lines = (report.items as Item<Path>[]).flatMap((item) => table.linesOf(item));
    if (lines.length > 0 && report.items[0]?.devices !== 0) return printTable(lines, table.columnsOf(query));
    note((await matchesNoDevice(client, query)) ? 'No device matches.' : table.whenEmpty);
  };
}
