import { UnreadableFile } from '#android/input';
import { someOf } from '#android/text';
import { cleaned } from './cells.js';
import type { Row } from './table.js';

const MAX_NAMED_COLUMNS = 12;

// Names of columns, as `keyOf` gives them.
const ID = /^(?:(?:device|android|gerate?)?id|deviceidentifier|identifier)$/;
const SERIAL =
  /^(?:(?:device|hardware)?serial(?:number|num|no|nr|id)?|sn|serien?(?:nummer|nr)|n(?:umero|o|um)?(?:de|di)?serie|numeroseriale|sarjanumero|numerseryjny)$/;
const LAST_RESORTS = [/^(?:imei(?:1|meid|number)?|modemid)$/, /^device$/, /^(?:device|friendly)name$/];
const GROUP = /^(?:(?:device|organi[sz]ation(?:al)?)?group(?:name)?|gruppe|groupe|grupo|gruppo|groep|grupp|grupa)$/;

/** A device manager's own key for a device, which the device does not know: a GUID, a row number or a long hash. */
const MANAGERS_KEY = /^(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[1-9]\d*|[\da-f]{20,})$/i;

/** The file has no header that names the devices' ids. `headers` are what looks most like one. */
export class NoIdColumn extends UnreadableFile {
  readonly headers: string[];

  constructor(rows: readonly Row[], idColumn: string | undefined) {
    const widest = rows.reduce((one, other) => (widthOf(other) > widthOf(one) ? other : one));
    const headers = widest.cells.map((cell) => cleaned(cell).slice(0, 100)).filter(Boolean);
    const shown = `Row ${widest.number} has ${quoted(headers)}.`;
    super(
      idColumn === undefined
        ? `No column is headed "id" or "serial". ${shown} Say which column has the ids, or add a header.`
        : `No column is headed "${idColumn}". ${shown}`,
    );
    this.headers = headers;
  }
}

export function quoted(names: readonly string[]): string {
  return someOf(
    names.map((name) => `"${name}"`),
    MAX_NAMED_COLUMNS,
  );
}

/** A header without its case, accents, spaces and marks, and without a remark such as `(required)`. */
export function keyOf(header: string): string {
  return header
    .slice(0, 200)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\((?:required|optional)\)|[^\p{L}\p{N}]/gu, '');
}

export function widthOf({ cells }: Row): number {
  return cells.filter(Boolean).length;
}

export function findColumn(headers: readonly string[], name: string): number {
  const exact = headers.indexOf(name);
  return exact >= 0 || keyOf(name) === '' ? exact : headers.findIndex((header) => keyOf(header) === keyOf(name));
}

const matching = (headers: readonly string[], pattern: RegExp): number =>
  headers.findIndex((header) => pattern.test(keyOf(header)));

/** The index of the header among a table's first rows, or -1. A title may name an id too, but is narrower. */
export function findHeader(rows: readonly Row[], idColumn: string | undefined): number {
  const names = (patterns: RegExp[]) => (cells: string[]) => patterns.some((pattern) => matching(cells, pattern) >= 0);
  const tests =
    idColumn === undefined
      ? [names([ID, SERIAL]), names(LAST_RESORTS)]
      : [(cells: string[]) => findColumn(cells, idColumn) >= 0];
  for (const isHeader of tests) {
    const widths = rows.map((row) => (isHeader(row.cells) ? widthOf(row) : 0));
    if (widths.some(Boolean)) return widths.indexOf(Math.max(...widths));
  }
  return -1;
}

/** The columns that may hold the ids, the likeliest first. */
export function idColumnsOf(headers: readonly string[], rows: readonly Row[]): number[] {
  const [id, serial] = [matching(headers, ID), matching(headers, SERIAL)];
  const values = rows.map(({ cells }) => cleaned(cells[id] ?? '')).filter(Boolean);
  const isManagers = values.filter((value) => MANAGERS_KEY.test(value)).length >= values.length / 2;
  const found = (isManagers ? [serial, id] : [id, serial]).filter((index) => index >= 0);
  const others = LAST_RESORTS.map((pattern) => matching(headers, pattern)).filter((index) => index >= 0);
  return found.length > 0 ? found : others;
}

export function groupColumnOf(headers: readonly string[]): number {
  return matching(headers, GROUP);
}
