import { buffer } from 'node:stream/consumers';
import { type Bytes, CutOff, FileTooLarge, limited, unpack, UnreadableFile } from '#android/input';
import { type InventoryOptions, type InventorySource, MAX_INVENTORY_BYTES } from '#contract';
import { findHeader } from './header.js';
import type { Table } from './table.js';

const MAX_UNPACKED_BYTES = 256 * 1024 * 1024;
const TABLE_NAME = /\.(?:csv|tsv)$/;
const WORKBOOK_PART = /^xl\/.*\.(?:xml|rels)$/;
const SAVE_AGAIN = 'Save it as xlsx or CSV.';

/** Tables that are not read here, by how the file begins as Latin-1, and by a member of its zip. */
const OTHER_STARTS = [
  [/^\xd0\xcf.\xe0\xa1\xb1/, 'an old Excel file (.xls), or a workbook with a password'],
  [/^%PDF/, 'a PDF'],
  [/^(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)/i, 'HTML or XML, whatever its name says'],
  [/^(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"/, 'JSON'],
] as const;
const OTHER_MEMBERS = {
  'xl/workbook.bin': 'a binary Excel workbook (.xlsb)',
  'content.xml': 'an OpenDocument file (.ods)',
  'index/document.iwa': 'a Numbers file',
  'word/document.xml': 'a Word document',
};

export interface TableFile {
  table: Table;
  source: Omit<InventorySource, 'headerRow'>;
  warnings: string[];
}

/** The files of an archive by lower-case name, or the file itself under an empty name. */
async function unpackAll(bytes: Bytes): Promise<Map<string, Buffer>> {
  const members = new Map<string, Buffer>();
  let unpackedBytes = 0;
  async function* counted(source: Bytes): Bytes {
    for await (const chunk of source) {
      unpackedBytes += chunk.length;
      if (unpackedBytes > MAX_UNPACKED_BYTES) throw new FileTooLarge('The unpacked file', MAX_UNPACKED_BYTES);
      yield chunk;
    }
  }
  try {
    for await (const file of unpack({ bytes: limited(bytes, MAX_INVENTORY_BYTES, 'The file') })) {
      // A zip that has lost its index has no names.
      if ('fault' in file) throw file.name === '' ? new CutOff() : file.fault;
      members.set(file.name.toLowerCase(), await buffer(counted(file.bytes)));
    }
  } catch (error) {
    throw error instanceof CutOff ? new UnreadableFile('The file is cut off or damaged.') : error;
  }
  return members;
}

async function fromText(bytes: Buffer, { encoding: named, idColumn }: InventoryOptions): Promise<TableFile> {
  const [, other] = OTHER_STARTS.find(([start]) => start.test(bytes.toString('latin1', 0, 200))) ?? [];
  if (other) throw new UnreadableFile(`The file is ${other}. ${SAVE_AGAIN}`);
  if (bytes.length > MAX_INVENTORY_BYTES) throw new FileTooLarge('The unpacked file', MAX_INVENTORY_BYTES);
  const [{ readText }, { readCsv }] = await Promise.all([import('./text.js'), import('./csv.js')]);
  const { utf8, encoding, warnings: ofText } = readText(bytes, named);
  const { table, warnings: ofQuotes } = await readCsv(utf8, idColumn);
  const warnings = [...ofText, ...ofQuotes];
  return { table, source: { format: 'csv', encoding, sheet: null, sheets: [] }, warnings };
}

/** Takes the sheet that was named, or else the first one in sight that has a table of devices. */
async function fromWorkbook(
  parts: Map<string, Buffer>,
  { sheet: named, idColumn }: InventoryOptions,
): Promise<TableFile> {
  const all = await (await import('./xlsx.js')).readWorkbook(parts);
  const visible = all.filter(({ isHidden }) => !isHidden);
  const sheets = visible.map(({ name }) => name);
  const candidates =
    named === undefined ? visible : all.filter(({ name }) => name.toLowerCase() === named.toLowerCase());

  let chosen: { table: Table; name: string } | undefined;
  for (const sheet of candidates) {
    const table = await sheet.read();
    const hasHeader = findHeader(table.head(), idColumn) >= 0;
    if (hasHeader || table.length > (chosen?.table.length ?? -1)) chosen = { table, name: sheet.name };
    if (hasHeader) break;
  }
  const others = sheets.filter((name) => name !== chosen?.name).map((name) => `"${name}"`);
  if (!chosen)
    throw new UnreadableFile(`There is no sheet "${named ?? ''}". The workbook has ${others.join(', ') || 'none'}.`);
  const isGuess = named === undefined && others.length > 0;
  return {
    table: chosen.table,
    source: { format: 'xlsx', encoding: null, sheet: chosen.name, sheets },
    warnings: isGuess
      ? [`Only the sheet "${chosen.name}" was read. To load ${others.join(' or ')}, name that sheet.`]
      : [],
  };
}

/** Tells CSV from xlsx by the content. Either may come in a zip or gzip, as device managers export them. */
export async function readTable(bytes: Bytes, options: InventoryOptions): Promise<TableFile> {
  const members = await unpackAll(bytes);
  const [, other] = Object.entries(OTHER_MEMBERS).find(([name]) => members.has(name)) ?? [];
  if (other) throw new UnreadableFile(`The file is ${other}. ${SAVE_AGAIN}`);
  if ([...members.keys()].some((name) => WORKBOOK_PART.test(name))) return fromWorkbook(members, options);

  const tables = [...members].filter(([name]) => members.size === 1 || TABLE_NAME.test(name));
  const [only] = tables;
  if (!only || tables.length > 1)
    throw new UnreadableFile('The archive does not hold exactly one table. Unpack it first.');
  return fromText(only[1], options);
}
