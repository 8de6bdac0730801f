import { stringify } from 'csv-stringify/sync';
import stringWidth from 'string-width';
import { colours } from './colours.js';

/** Control characters, and the marks that reorder text on screen. */
const STEERING = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

type Cell = string | number | boolean | null | undefined;

export interface Column<Row> {
  header: string;
  value: (row: Row) => Cell;
  align?: 'right';
  /** Colours a cell. Escape codes within `value` would be shown, not obeyed. */
  paint?: (text: string, row: Row) => string;
}

/** Makes text from a device, a file or a user unable to steer the terminal. */
export function safe(text: string): string {
  return text.replace(STEERING, escape);
}

/** Like `safe`, for text whose line breaks are meant. */
export function safeLines(text: string): string {
  return text.replace(STEERING, (character) => (character === '\n' ? character : escape(character)));
}

function escape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Such as `1 device` or `1,200 devices`. */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** Writes a result. Pass foreign text through `safe` first. */
export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

/** Writes a remark for a person, which stays out of a pipe. */
export function note(text: string): void {
  process.stderr.write(`${safe(text)}\n`);
}

export function warn(text: string): void {
  note(`warning: ${text}`);
}

export function printJson(value: unknown): void {
  print(safeLines(JSON.stringify(value, null, 2)));
}

export function printJsonLine(value: unknown): void {
  print(safe(JSON.stringify(value)));
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers stay numbers. */
export function printCsv<Row>(rows: Row[], columns: Column<Row>[]): void {
  const cell = (value: Cell) => (typeof value === 'string' ? safe(value).replace(/^\s*[=+\-@]/, "'$&") : value);
  const records = rows.map((row) => columns.map(({ value }) => cell(value(row))));
  const headers = columns.map(({ header }) => cell(header));
  process.stdout.write(stringify([headers, ...records], { cast: { boolean: String } }));
}

export function formatTable<Row>(rows: Row[], columns: Column<Row>[]): string {
  const laidOut = columns.map(({ header, value, align, paint = (text: string) => text }) => {
    const cells = [colours.bold(safe(header)), ...rows.map((row) => paint(show(value(row)), row))];
    const widths = cells.map((cell) => stringWidth(cell));
    const widest = widths.reduce((a, b) => Math.max(a, b));
    return cells.map((cell, index) => {
      const padding = ' '.repeat(widest - (widths[index] ?? 0));
      return align === 'right' ? padding + cell : cell + padding;
    });
  });
  const line = (index: number) => laidOut.map((cells) => cells[index]).join('  ');
  return Array.from({ length: rows.length + 1 }, (_, index) => line(index).trimEnd()).join('\n');
}

export function printTable<Row>(rows: Row[], columns: Column<Row>[]): void {
  print(formatTable(rows, columns));
}

/** Prints one record, a field a line, leaving out those that are undefined. */
export function printFields(fields: Record<string, Cell | { text: string; paint: (text: string) => string }>): void {
  const shown = Object.entries(fields).filter(([, value]) => value !== undefined);
  const widest = Math.max(...shown.map(([name]) => name.length));
  for (const [name, value] of shown) {
    const text = typeof value === 'object' && value !== null ? value.paint(safe(value.text)) : show(value);
    print(`${colours.dim(safe(name).padEnd(widest))}  ${text}`);
  }
}

function show(cell: Cell): string {
  return safe(String(cell ?? '-'));
}
