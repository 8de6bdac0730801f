type Cell = string | number | boolean | null;

/** For each column of a bulk statement's input: its SQL type, and how to get it from an item. */
export type Columns<Item> = Record<string, readonly [type: string, cellOf: (item: Item) => Cell]>;

export interface BulkInput<Item> {
  /** The column names, for an `INSERT`. */
  names: string;
  /** A table called `input`, for a `FROM`. It takes the statement's first parameters. */
  table: string;
  /** The same, with its size hidden from the planner, which then looks each row up instead of scanning what it joins. */
  fewRows: string;
  valuesOf(items: readonly Item[]): string[];
}

/**
 * Passes many rows to one statement as a parameter a column. Text goes as lines, which needs no escaping, so a text
 * cell must be one line, and an empty one is null. Ids, reasons and JSON all are.
 */
export function bulkInput<Item>(columns: Columns<Item>): BulkInput<Item> {
  const definitions = Object.values(columns);
  const names = Object.keys(columns).join(', ');
  const arrays = definitions.map(([type], index) =>
    isText(type) ? `string_to_array($${index + 1}::text, E'\\n', '')::${type}[]` : `$${index + 1}::${type}[]`,
  );
  return {
    names,
    table: `unnest(${arrays.join(', ')}) AS input(${names})`,
    fewRows: `unnest(${arrays.map((array) => `(SELECT ${array})`).join(', ')}) AS input(${names})`,
    valuesOf: (items) =>
      definitions.map(([type, cellOf]) =>
        isText(type)
          ? items.map((item) => oneLine(cellOf(item))).join('\n')
          : `{${items.map((item) => cellOf(item) ?? 'NULL').join()}}`,
      ),
  };
}

function isText(type: string): boolean {
  return type === 'text' || type === 'json' || type === 'jsonb';
}

function oneLine(cell: Cell): Cell {
  if (typeof cell === 'string' && cell.includes('\n')) throw new Error('A bulk text cell holds a line break.');
  return cell;
}
