import { bulkInput, Database, isDataFault } from '#store/database';
import { createDatabase } from '../support/database.js';

let created, database;
beforeAll(async () => {
  created = await createDatabase();
  database = new Database({ url: created.url, poolSize: 2, onError: () => undefined });
});
afterAll(async () => {
  await database.close();
  await created.drop();
});

const inputOf = (type) => bulkInput({ cell: [type, (cell) => cell] });

describe.each([
  ['pg', (work) => database.batch(work)],
  ['Prisma', (work) => database.transaction(work)],
])('bulk input through %s', (_, run) => {
  it.each([
    ['bigint', [0, -1, 2 ** 32, -(2 ** 32) - 1, 1_772_327_400_000, Number.MAX_SAFE_INTEGER, null]],
    ['int', [2 ** 31 - 1, -(2 ** 31), null]],
    ['smallint', [3, -32_768]],
    ['float8', [0.5, -1e15]],
    ['boolean', [true, null, false]],
    ['text', ['', 'NULL', null, 'a\nb', '{"\\,}', 'naïve', '端末😀', 'é'.repeat(5000)]],
    ['doze_mode', ['deep', null]],
    ['json', ['{"a": 1}', null]],
    ['int', []],
  ])('carries %s cells unchanged', async (type, cells) => {
    const input = inputOf(type);
    const rows = await run((sql) => sql.query(`SELECT cell::text FROM ${input.table}`, input.valuesOf(cells)));
    const read = (text) => (type === 'float8' ? String(Number(text)) : text);
    expect(rows.map(({ cell }) => read(cell))).toEqual(cells.map((cell) => (cell === null ? null : String(cell))));
  });

  it('carries bytes unchanged', async () => {
    const input = inputOf('bytea');
    const values = input.valuesOf([Uint8Array.of(0, 255, 92), new Uint8Array()]);
    const rows = await run((sql) => sql.query(`SELECT encode(cell, 'hex') AS hex FROM ${input.table}`, values));
    expect(rows).toEqual([{ hex: '00ff5c' }, { hex: '' }]);
  });
});

it.each([
  ['int', 2 ** 31],
  ['bigint', 2 ** 63],
  ['bigint', 1.5],
  ['bigint', NaN],
])('refuses to put into %s the value %d, as a fault of the data', async (type, cell) => {
  const error = await (async () => inputOf(type).valuesOf([cell]))().catch((thrown) => thrown);
  expect([isDataFault(error), error.message]).toEqual([true, `A column of type ${type} cannot hold ${cell}.`]);
});
