import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { type Bytes, UnreadableFile } from '#android/input';
import type { InventoryColumn, InventoryOptions, InventorySource, RefusedRow } from '#contract';
import { cleaned } from './cells.js';
import { layOut } from './columns.js';
import { readTable } from './file.js';
import { findHeader, NoIdColumn } from './header.js';
import { type Entry, type Reading, rowReader } from './rows.js';
import type { Row, Table } from './table.js';

export type { Entry };

const ROWS_PER_TURN = 2000;
const MAX_HEADER_LENGTH = 200;
const MAX_NEW_GROUPS = 10_000;

/** The names that the fleet has already. A file may spell them in another letter case. */
interface Known {
  groups: readonly string[];
  labels: readonly string[];
}

export interface Inventory {
  source: InventorySource;
  columns: InventoryColumn[];
  /** Of the rows that can be loaded, each once. */
  ids: string[];
  entryOf: (id: string) => Entry;
  refused: RefusedRow[];
  warnings: string[];
}

async function eachRow(table: Table, from: number, visit: (row: Row, index: number) => void): Promise<void> {
  for (let index = from; index < table.length; index++) {
    if (index % ROWS_PER_TURN === 0) await nextTurn();
    visit(table.row(index), index);
  }
}

/** Says each kind of thing once, with its first row and how many more there are. */
class Warnings {
  private readonly kinds = new Map<string, { text: string; more: number }>();

  add(kind: string, text: string): void {
    const earlier = this.kinds.get(kind);
    if (earlier) earlier.more++;
    else this.kinds.set(kind, { text, more: 0 });
  }

  list(): string[] {
    return [...this.kinds.values()].map(({ text, more }) =>
      more > 0 ? `${text} The same holds for ${more} more.` : text,
    );
  }
}

/** Gives each group's name in the fleet's spelling, or else in the first that the file has. */
function groupSpeller(known: readonly string[]): (name: string) => string {
  const exact = new Set(known);
  const spellings = new Map(known.map((name) => [name.toLowerCase(), name]));
  return (name) => {
    if (exact.has(name)) return name;
    if (!spellings.has(name.toLowerCase())) spellings.set(name.toLowerCase(), name);
    if (spellings.size > known.length + MAX_NEW_GROUPS)
      throw new UnreadableFile(
        `The file names over ${MAX_NEW_GROUPS.toLocaleString('en')} new groups. Is that the right column?`,
      );
    return spellings.get(name.toLowerCase()) ?? name;
  };
}

/** Reads a table of devices. What is wrong with the whole file is thrown, and what is wrong with a row is `refused`. */
export async function readInventory(bytes: Bytes, options: InventoryOptions, known: Known): Promise<Inventory> {
  const file = await readTable(bytes, options);
  const { table } = file;
  const head = table.head();
  if (head.length === 0) throw new UnreadableFile('The file is empty.');
  const headerIndex = findHeader(head, options.idColumn);
  const header = head[headerIndex];
  if (!header) throw new NoIdColumn(head, options.idColumn);

  const lengths: number[] = [];
  await eachRow(table, headerIndex + 1, ({ cells }) =>
    cells.forEach((cell, index) => (lengths[index] = Math.max(lengths[index] ?? 0, cell.trim().length))),
  );
  const headers = header.cells.map((cell) => cleaned(cell).slice(0, MAX_HEADER_LENGTH));
  const layout = layOut(headers, { rows: head.slice(headerIndex + 1), lengths, knownLabels: known.labels }, options);
  const readRow = rowReader(layout);
  const spell = groupSpeller(known.groups);
  const warnings = new Warnings();

  function read(row: Row, noted?: Warnings): Reading {
    const reading = readRow(row);
    if (!('entry' in reading)) return reading;
    const { entry, spoilt } = reading;
    if (spoilt) {
      const damage = `a spreadsheet has turned "${spoilt.header}" into ${spoilt.text}`;
      noted?.add('spoilt', `In row ${row.number}, ${damage}, so that label stays as it is.`);
    }
    if (layout.isExport) return reading;
    const given = entry.group;
    if (given) entry.group = spell(given);
    if (given !== entry.group)
      noted?.add('case', `Row ${row.number} has the group "${given}", taken as "${entry.group}".`);
    return reading;
  }

  const indexes = new Map<string, number>();
  function entryOf(id: string): Entry {
    return (read(table.row(indexes.get(id) ?? -1)) as { entry: Entry }).entry;
  }

  const refused: RefusedRow[] = [];
  const contested = new Set<string>();
  const refuse = (row: number, fault: string) => void refused.push({ row, message: `Row ${row}: ${fault}` });
  await eachRow(table, headerIndex + 1, (row, index) => {
    const reading = read(row, warnings);
    if ('fault' in reading) return refuse(row.number, reading.fault);
    if ('remark' in reading) {
      if (reading.remark)
        warnings.add('remark', `Row ${row.number} is not a device: "${reading.remark.slice(0, 80)}".`);
      return;
    }
    const { entry } = reading;
    if (!indexes.has(entry.id)) return void indexes.set(entry.id, index);
    const first = entryOf(entry.id);
    if (isDeepStrictEqual({ ...first, row: entry.row }, entry))
      return warnings.add('repeat', `Row ${entry.row} repeats row ${first.row}, and counts once.`);
    refuse(entry.row, `"${entry.id}" is also in row ${first.row}, with other values.`);
    if (!contested.has(entry.id)) refuse(first.row, `"${entry.id}" is also in row ${entry.row}, with other values.`);
    contested.add(entry.id);
  });
  if (indexes.size + refused.length === 0) throw new UnreadableFile('The table has a header, but no devices.');

  return {
    source: { ...file.source, headerRow: header.number },
    columns: layout.columns,
    ids: [...indexes.keys()].filter((id) => !contested.has(id)),
    entryOf,
    refused,
    warnings: [...file.warnings, ...layout.warnings, ...warnings.list()],
  };
}
