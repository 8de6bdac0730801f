import { deviceId, EXACT_COLUMN, groupName, labelValue, MAX_LABEL_LENGTH, textCell } from '#contract';
import { cleaned, hasLostDigits, isFormulaError, isPlaceholder } from './cells.js';
import type { Layout } from './columns.js';
import { keyOf } from './header.js';
import type { Row } from './table.js';

/** What one row says of a device. A label that is null is to be removed, and what is absent stays as it is. */
export interface Entry {
  row: number;
  id: string;
  group?: string | null;
  labels: Record<string, string | null>;
}

/** The first of a row's labels that a spreadsheet has destroyed. The entry leaves all such out. */
interface Spoilt {
  header: string;
  text: string;
}

/** A row that gives no device: a fault, or what a report puts between and below its rows. */
export type Reading = { entry: Entry; spoilt?: Spoilt } | { fault: string } | { remark: string };

const TOTAL =
  /^(?:(?:grand |sub)?totals?|sum|summe|count)(?:\s*:.*| .*\d.*)?$|^\d[\d,.]* (?:rows|records|devices|items)\b/i;

const COUNT = /^[1-9]\d{0,2}(?:[,. ]?\d{3})?(?: \p{L}+)?$/u;

function faultOfId(id: string, isExport: boolean): string | undefined {
  if (hasLostDigits(id))
    return `a spreadsheet has turned the id into ${id}, and its digits are lost. Export it again, with that column as text.`;
  return isFormulaError(id) || (!isExport && isPlaceholder(id)) ? `it has "${id}" in place of an id.` : undefined;
}

/** The id or group in an export's `exact` cell. It counts only while nobody has changed the plain cell. */
function exactValue(exactCell: string | undefined, field: 'id' | 'group', cell: string): string | undefined {
  if (!exactCell) return undefined;
  try {
    const value = (JSON.parse(exactCell) as Record<string, unknown>)[field];
    return typeof value === 'string' && cleaned(textCell(value)) === cleaned(cell) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Gives the function that reads the rows below a header. */
export function rowReader({ columns, isExport }: Layout): (row: Row) => Reading {
  const idIndex = columns.findIndex(({ use }) => use === 'id');
  const groupIndex = columns.findIndex(({ use }) => use === 'group');
  const exactIndex = isExport ? columns.findIndex(({ header }) => header === EXACT_COLUMN) : -1;
  const idHeader = columns[idIndex]?.header ?? '';
  const width = columns.filter(({ header }) => header).length;
  /** In an export, an apostrophe marks a label that is to be taken just as it is. */
  const isLiteral = (cell: string): boolean => isExport && cell.startsWith("'");

  function remarkIn(cells: readonly string[], id: string | null): string | undefined {
    const [first = '', ...others] = cells.filter(Boolean).map(cleaned);
    // Formulas are often filled down beyond the last device.
    if (id === null && [first, ...others].every((cell) => cell === '' || isFormulaError(cell))) return '';
    if (isExport) return columns.every(({ header }, index) => cells[index] === header) ? first : undefined;
    const isAlone = others.length === 0;
    const isNote = isAlone && (/^(?:#\s|[-=_*`~]{3})/.test(first) || (width > 1 && first.split(' ').length > 3));
    const isHeader = id !== null && id.length === idHeader.length && keyOf(id) === keyOf(idHeader);
    // A device's site or owner may be called Total too.
    const isTotal = TOTAL.test(first) && (id === null || TOTAL.test(id) || COUNT.test(id) || isFormulaError(id));
    return isNote || isHeader || isTotal ? first : undefined;
  }

  return ({ number, cells }) => {
    const idCell = cells[idIndex] ?? '';
    const exactId = exactValue(cells[exactIndex], 'id', idCell);
    const id = exactId ?? (cleaned(idCell) || null);
    const remark = remarkIn(cells, id);
    if (remark !== undefined) return { remark };
    if (cells.slice(columns.length).some(cleaned))
      return {
        fault: `it has more cells than the header's ${columns.length}. Is a separator within a cell not quoted?`,
      };
    if (!id) return { fault: `it has no id in the column "${idHeader}".` };
    const fault = exactId === undefined ? faultOfId(id, isExport) : undefined;
    if (fault) return { fault };
    const [ofId] = deviceId.safeParse(id).error?.issues ?? [];
    if (ofId) return { fault: `the id ${ofId.message}.` };

    const entry: Entry = { row: number, id, labels: {} };
    const groupCell = cells[groupIndex];
    const exactGroup = exactValue(cells[exactIndex], 'group', groupCell ?? '');
    if (!exactGroup && groupCell && isFormulaError(groupCell))
      return { fault: `it has "${groupCell}" in place of a group.` };
    if (groupCell !== undefined) entry.group = exactGroup ?? (cleaned(groupCell) || null);
    const [ofGroup] = (entry.group ? groupName.safeParse(entry.group).error?.issues : undefined) ?? [];
    if (ofGroup) return { fault: `the group ${ofGroup.message}.` };
    let spoilt: Spoilt | undefined;
    for (const [index, { header, label }] of columns.entries()) {
      const cell = cells[index];
      if (label === null || cell === undefined) continue;
      if (hasLostDigits(cell) || isFormulaError(cell)) {
        spoilt ??= { header, text: cell };
        continue;
      }
      const value = isLiteral(cell) ? cell.slice(1) : cleaned(cell) || null;
      if (value !== null && value.length > MAX_LABEL_LENGTH)
        return { fault: `"${header}" is over the ${MAX_LABEL_LENGTH} characters that a label holds.` };
      const [ofLabel] = (isLiteral(cell) ? labelValue.safeParse(value).error?.issues : undefined) ?? [];
      if (ofLabel) return { fault: `"${header}" ${ofLabel.message}.` };
      entry.labels[label] = value;
    }
    return { entry, spoilt };
  };
}
