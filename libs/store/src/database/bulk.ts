import { BinaryArray, isElementType, type Cell, type ElementType } from './binary-array.js';

/** For each column of a bulk statement's input: its SQL type, and how to get it from an item. */
export type Columns<Item> = Record<string, readonly [type: string, cellOf: (item: Item) => Cell]>;

export interface BulkInput<Item> {
  /** The column names, for an `INSERT`. */
  names: string;
  /** A table called `input`, for a `FROM`. It takes the statement's first parameters. */
  table: string;
  /** The same, with its size hidden from the planner, which then looks each row up instead of scanning what it joins. */
  fewRows: string;
  valuesOf(items: readonly Item[]): Buffer[];
  /** For items that come one by one. */
  gather(): BulkRows<Item>;
}

/** The parameters of a bulk statement in the making. An item is encoded as it is added, and not kept. */
export class BulkRows<Item> {
  count = 0;
  private arrays?: { array: BinaryArray; cellOf: (item: Item) => Cell }[];

  constructor(private readonly columns: Columns<Item>) {}

  add(item: Item): void {
    for (const { array, cellOf } of this.open()) array.push(cellOf(item));
    this.count++;
  }

  values(): Buffer[] {
    return this.open().map(({ array }) => array.toBuffer());
  }

  private open() {
    return (this.arrays ??= Object.values(this.columns).map(([type, cellOf]) => ({
      array: new BinaryArray(sentAs(type)),
      cellOf,
    })));
  }
}

/** Other types, such as enums, travel as text, which the statement casts. */
function sentAs(type: string): ElementType {
  return isElementType(type) ? type : 'text';
}

/**
 * Passes many rows to one statement, as an array a column.
 *
 * @example
 * const names = bulkInput<Device>({ id: ['text', ({ id }) => id], model: ['text', ({ model }) => model] });
 * await sql.query(`INSERT INTO devices (${names.names}) SELECT * FROM ${names.table}`, names.valuesOf(devices));
 */
export function bulkInput<Item>(columns: Columns<Item>): BulkInput<Item> {
  // In the select list the arrays are read side by side. In `FROM`, each would first be copied to a table of its own.
  function tableOf(wrap: (parameter: string) => string): string {
    const selected = Object.entries(columns).map(
      ([name, [type]], index) => `unnest(${wrap(`$${index + 1}::${sentAs(type)}[]`)})::${type} AS ${name}`,
    );
    return `(SELECT ${selected.join(', ')}) AS input`;
  }
  return {
    names: Object.keys(columns).join(', '),
    table: tableOf((parameter) => parameter),
    fewRows: tableOf((parameter) => `(SELECT ${parameter})`),
    gather: () => new BulkRows(columns),
    valuesOf(items) {
      const rows = new BulkRows(columns);
      for (const item of items) rows.add(item);
      return rows.values();
    },
  };
}
