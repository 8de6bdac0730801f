import type { Answer, Item, Query } from '#client';
import { connect, formatTime, note, printJson, printTable, type Column } from '../common/index.js';
import { printBody, type Format } from './output.js';

type SeriesPath = `/v1/analytics/${'residency' | 'time-to-idle' | 'idle-endings' | 'windows'}`;
export type ReportPath = SeriesPath | `/v1/analytics/${'never-deep' | 'whitelist-exposure'}`;
export type ReportOptions = Omit<Query<'get', SeriesPath>, 'format'>;

/** How the answer of a route is shown as a table. */
export interface ReportTable<Path extends ReportPath, Line> {
  path: Path;
  whenEmpty: string;
  linesOf(item: Item<Path>): Line[];
  columnsOf(options: ReportOptions): Column<Line>[];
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
    if (lines.length > 0) printTable(lines, table.columnsOf(query));
    else note(table.whenEmpty);
  };
}
