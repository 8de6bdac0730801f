import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { deviceId, deviceSheet, labels } from '#contract';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readInventory } from './index.js';
import { workbookOf, zipOf } from './testing/index.js';

async function read(file, options = {}, known = {}) {
  const bytes = Readable.from([Buffer.from(await file)]);
  const inventory = await readInventory(bytes, options, { groups: [], labels: [], ...known });
  const devices = inventory.ids.map(inventory.entryOf).map(({ row: _, ...device }) => device);
  return { ...inventory, devices, faults: inventory.refused.map(({ message }) => message) };
}

const CLEAN = 'serial,group,site\n00123,vans,Tromsø\nR58M,kiosks,"Café – 1, rear"\n';
const DEVICES = [
  { id: '00123', group: 'vans', labels: { site: 'Tromsø' } },
  { id: 'R58M', group: 'kiosks', labels: { site: 'Café – 1, rear' } },
];
const separated = (mark) => CLEAN.replace(/,(?! )/g, mark);
const ROWS = [['serial', 'group', 'site'], ...DEVICES.map(({ id, group, labels }) => [id, group, labels.site])];

describe('a table gives the same devices', () => {
  it.each(
    Object.entries({
      'as it is': CLEAN,
      'with a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
      'with carriage returns alone': CLEAN.replaceAll('\n', '\r'),
      'as Excel\'s "Unicode text"': iconv.encode(separated('\t'), 'utf-16le', { addBOM: true }),
      'in UTF-16 without a mark': iconv.encode(CLEAN, 'utf-16be'),
      'in UTF-32': iconv.encode(CLEAN, 'utf-32'),
      'in Windows-1252, with semicolons': iconv.encode(separated(';'), 'windows-1252'),
      'with bars': separated('|'),
      'with a sep= line': `sep=^\r\n${separated('^')}`,
      'with a title that has commas': `Devices, by serial, 3 March\nSerial\n;;\n\n${separated(';')}`,
      "with PowerShell's type line": `#TYPE Selected.Device\n${CLEAN}`,
      'with empty rows and columns': `,,,,\n${CLEAN.replace(/^(.+)$/gm, ',$1,\n,,,,')}\n\n`,
      'with other case and spaces': CLEAN.replace('serial,group,site', ' Serial Number , GROUP,Site ').replace(
        ',vans,',
        ' , vans\xa0, ',
      ),
      'with a protected serial': CLEAN.replace('00123', '="00123"'),
      'with an apostrophe before a serial': CLEAN.replace('00123', "'00123"),
      'with its header and a row repeated, and a total': `${CLEAN}${CLEAN}Total: 2,,\n\x1a`,
      'with a note below': `${CLEAN}\nExported on 3 March by admin\n`,
      'in a fence, with colours': `~~~csv\n${CLEAN.replace('vans', '\x1b[32mvans\x1b[0m')}~~~\n`,
      gzipped: gzipSync(CLEAN),
      zipped: zipOf({ 'readme.txt': 'Hello', 'export/devices.csv': CLEAN }),
      'as a workbook': workbookOf({ Devices: [['All handhelds'], [], ...ROWS] }),
      'as a zipped workbook': workbookOf({ Devices: ROWS }).then((book) => zipOf({ 'devices.xlsx': book })),
    }),
  )('%s', async (_, file) => {
    expect(await read(file)).toMatchObject({ devices: DEVICES, faults: [] });
  });
});

describe('a code page', () => {
  it('is said to be assumed, with a word to check', async () => {
    const { warnings } = await read(iconv.encode(CLEAN, 'windows-1252'));
    expect(warnings).toEqual([expect.stringContaining('Windows-1252, which gives "Tromsø" in line 2')]);
  });

  it('must be named where it is not Western', async () => {
    const file = iconv.encode('id,site\na,Москва\n', 'windows-1251');
    await expect(read(file)).rejects.toThrow(/line 2 .*name its encoding/);
    expect((await read(file, { encoding: 'windows-1251' })).devices).toEqual([{ id: 'a', labels: { site: 'Москва' } }]);
    await expect(read(file, { encoding: 'utf8' })).rejects.toThrow('not all in utf8');
    await expect(read(file, { encoding: 'klingon' })).rejects.toThrow('no encoding "klingon"');
  });
});

describe('the column of ids', () => {
  const GUID = '6f1c0c0e-3f0b-4f55-9a55-0d7e8f3f2a11';
  it.each([
    ['Device ID,Device name,Serial number', `${GUID},van,S1`, 'S1'],
    ['Friendly Name,Device ID,Serial Number,Organization Group', 'van,4711,S1,Oslo', 'S1'],
    ['DeviceId,DeviceName,HardwareSerialNumber', '356938035643809,van,S1', 'S1'],
    ['IMEI/MEID,SERIAL NUMBER,USER ID', '356938035643809,S1,kim', 'S1'],
    ['modemtype,modemid,profiletype', 'IMEI,356938035643809,ZERO_TOUCH', '356938035643809'],
    ['Numéro de série,Groupe', 'S1,Lyon', 'S1'],
    ['S/N', 'S1', 'S1'],
    ['id,serial', 'van-1,S1', 'van-1'],
  ])('of %s is found', async (header, row, id) => {
    expect((await read(`${header}\n${row}`)).ids).toEqual([id]);
  });

  it('is named where there are two, and can be chosen, as the others can', async () => {
    const file = 'id,serial,depot,owner\nvan-1,S1,Oslo,Kim';
    expect((await read(file)).warnings).toEqual([expect.stringMatching(/from the column "id".*"serial"/)]);
    const chosen = await read(file, { idColumn: 'SERIAL', groupColumn: 'Depot', labelColumn: ['owner'] });
    expect(chosen).toMatchObject({ devices: [{ id: 'S1', group: 'Oslo', labels: { owner: 'Kim' } }], warnings: [] });
    expect((await read(CLEAN, { groupColumn: '', labelColumn: [''] })).devices[0]).toEqual({ id: '00123', labels: {} });
    await expect(read(file, { groupColumn: 'site' })).rejects.toThrow('No column is headed "site"');
  });

  it('is asked for where there is none', async () => {
    await expect(read('Stock\ntag;site\nT1;Oslo')).rejects.toMatchObject({ headers: ['tag', 'site'] });
  });
});

describe('labels and groups', () => {
  it("take the fleet's spelling", async () => {
    const known = { groups: ['Oslo'], labels: ['assetTag'] };
    const { devices } = await read('id,Group,Asset Tag,Cost Centre (new)\na,OSLO,1,2\nb,Bodø,,\nc,BODØ', {}, known);
    expect(devices).toEqual([
      { id: 'a', group: 'Oslo', labels: { assetTag: '1', cost_centre_new: '2' } },
      { id: 'b', group: 'Bodø', labels: { assetTag: null, cost_centre_new: null } },
      { id: 'c', group: 'Bodø', labels: {} },
    ]);
  });

  it.each([
    ['a table', 'id,group,imei', ''],
    ['an export', 'id,mode,presence,nextWindowAt,group,label:imei', ',,,'],
  ])('are not replaced by what a spreadsheet has destroyed in %s', async (_, header, states) => {
    const rows = ['vans,3.56938E+14', 'vans,#N/A', "vans,'1.5E+3", '#N/A,1'];
    const { devices, faults, warnings } = await read(
      [header, ...rows.map((row, index) => `d${index},${states}${row}`)].join('\n'),
    );
    expect(devices.map((device) => device.labels)).toEqual([{}, {}, { imei: '1.5E+3' }]);
    expect(warnings).toEqual([
      expect.stringMatching(/^In row 2.*3.56938E\+14.*stays as it is. The same holds for 1 more.$/),
    ]);
    expect(faults).toEqual(['Row 5: it has "#N/A" in place of a group.']);
  });

  it('leave out what a device cannot hold, and say so', async () => {
    const names = Array.from({ length: 34 }, (_, index) => `c${index}`);
    const { devices, warnings } = await read(`id,notes,empty,C0,${names}\na,${'x'.repeat(201)},,"1\n2",${names}`);
    expect(Object.keys(devices[0].labels)).toEqual(names.slice(0, 32));
    expect(devices[0].labels.c0).toBe('1 2');
    expect(warnings.map((warning) => warning.split(', since')[0])).toEqual([
      expect.stringContaining('runs over several lines'),
      'Left out "notes"',
      'Left out "c0"',
      'Left out "c32", "c33"',
    ]);
  });
});

it('tells a total from a device whose first cell reads like one', async () => {
  const file = 'customer;serial\nTotal;S1\nCount room 2;007\nTotal;2\nTotal;2 handhelds\nTotal: 2;';
  expect(await read(file)).toMatchObject({ ids: ['S1', '007'], faults: [] });
});

it('refuses rows by their number', async () => {
  const rows = [
    '1.23E+11;a',
    '',
    '1,23457E+11;a',
    '12E345;a',
    ';a',
    '#N/A;a',
    'x;a;b',
    'twice;a',
    'twice;b',
    `${'y'.repeat(129)};a`,
  ];
  const { ids, faults } = await read(['Title', 'serial;group', ...rows].join('\n'));
  expect(ids).toEqual(['12E345']);
  expect(faults).toEqual(
    [
      'Row 3: a spreadsheet has turned the id into 1.23E+11,',
      'Row 5: a spreadsheet has turned the id into 1,23457E+11,',
      'Row 7: it has no id',
      'Row 8: it has "#N/A" in place',
      'Row 9: it has more cells',
      'Row 11: "twice" is also in row 10',
      'Row 10: "twice" is also in row 11',
      'Row 12: the id must be at most 128',
    ].map((start) => expect.stringContaining(start)),
  );
});

describe('a stray quotation mark', () => {
  it.each([
    ['that a later quoted cell closes', 'id,site\na,"Bergen\nb,Oslo\nc,"Bodø"\n', 2],
    ['that a sign of inches closes', 'id,site\n\na,"Bergen\nb,Oslo\nc,7"', 3],
    ['that means ditto', 'id;site\r\na;Oslo\r\nb;"\r\nc;"\r\n', 3],
    ['in a file that quotes every cell', '"id","site"\n"a","Bergen\n"b","Oslo"\n', 2],
    ['in a list of ids', 'id\n"a\nb\nc"\nd\n', 2],
    ['in the header', 'id,"site\na,7"\nb,Oslo\n', 1],
    ['that takes in a cell', 'id,group,site\na,"vans,"Oslo"\n', 2],
    ['under a sep= line', 'sep=^\nid^site\na^"Bergen\nb^7"\n', 3],
  ])('%s is refused by its row', async (_, file, row) => {
    await expect(read(file)).rejects.toThrow(`Row ${row} has a quotation mark`);
  });

  it('is warned of where the lines could be those of one cell', async () => {
    const { devices, warnings } = await read('id,address\na,"Quay 1\nOslo, Norway"\nb,"Quay 2\nc"');
    expect(devices.map(({ labels }) => labels.address)).toEqual(['Quay 1 Oslo, Norway', 'Quay 2 c']);
    expect(warnings).toEqual([expect.stringContaining('several lines in rows 2, 3.')]);
  });

  it('does no harm within its own cell, and nor does a header of two lines', async () => {
    const file = '"Serial\nnumber",size,name\na,7" wide,Big "Ben"\nb,"""7"", or 8","Ben\n"';
    expect(await read(file)).toMatchObject({
      devices: [{ labels: { size: '7" wide', name: 'Big "Ben"' } }, { labels: { size: '"7", or 8', name: 'Ben' } }],
      warnings: [],
    });
  });

  it('never loses a device without a word, wherever two of them stand', async () => {
    const clean = 'id,group,site\na,x,y\nb,x\nc,"x",y\nd,x,y\n';
    const place = fc.integer({ min: clean.indexOf('\n') + 1, max: clean.length });
    const property = fc.asyncProperty(place, place, async (one, other) => {
      const file = [...clean].toSpliced(Math.max(one, other), 0, '"').toSpliced(Math.min(one, other), 0, '"').join('');
      const { ids, faults, warnings } = await read(file).catch(({ message }) => ({ faults: [message], warnings: [] }));
      if (faults.length + warnings.length === 0) expect(ids.length).toBeGreaterThanOrEqual(4);
    });
    await fc.assert(property, { seed: 19, numRuns: 200 });
  });
});

describe('a workbook', () => {
  it.each([
    [{ number: 123, format: '000000' }, '000123'],
    [{ number: 123, format: '"SN-"0000' }, 'SN-0123'],
    [{ number: 356938035643809 }, '356938035643809'],
    [{ number: '1.23456789012E+11', format: 11 }, '123456789012'],
    [{ number: 1234567, format: 4 }, '1234567'],
    [{ number: 7, format: 163 }, '7'],
    [{ number: 46082, format: 14 }, '2026-03-01'],
    [{ xml: 't="inlineStr"><is><r><t>00</t></r><r><t>7_x0041_</t></r><rPh><t>no</t></rPh></is>' }, '007A'],
    [{ xml: 't="str"><f>"S"&amp;1</f><v>S1</v>' }, 'S1'],
  ])('gives %j as %s', async (cell, id) => {
    expect((await read(workbookOf({ A: [['id'], [cell]] }))).ids).toEqual([id]);
  });

  it('refuses a number whose digits are lost', async () => {
    const cells = [
      { number: '1.23456789012346E+17', format: '0' },
      { number: 123e9, format: 11 },
    ];
    const { faults } = await read(workbookOf({ A: [['id'], ...cells.map((cell) => [cell])] }));
    expect(faults).toEqual([
      expect.stringMatching(/^Row 2.*1.23456789012346E\+17/),
      expect.stringMatching(/^Row 3.*1.23E\+11/),
    ]);
  });

  it('has its first sheet of devices read, or the one named', async () => {
    const book = workbookOf({
      Old: { rows: [['id'], ['old']], state: 'hidden' },
      Cover: [['Inventory']],
      Oslo: [['id'], ['oslo']],
      Bergen: [['id'], ['bergen']],
    });
    expect(await read(book)).toMatchObject({ ids: ['oslo'], warnings: [expect.stringContaining('"Bergen"')] });
    expect(await read(book, { sheet: 'bergen' })).toMatchObject({ ids: ['bergen'], warnings: [] });
    await expect(read(book, { sheet: 'Bodø' })).rejects.toThrow('The workbook has "Cover", "Oslo", "Bergen".');
  });

  it('does not take a formula that was never calculated for an empty cell', async () => {
    const [pending, empty] = [{ xml: '><f>C1</f><v/>' }, { xml: 't="str"><f>C1</f><v/>' }];
    const rows = [
      ['id', 'group'],
      ['a', pending],
      ['b', empty],
      [empty, pending],
      ['Total', pending],
    ];
    expect(await read(workbookOf({ A: rows }))).toMatchObject({
      devices: [{ id: 'b', group: null }],
      faults: ['Row 2: it has "#UNCALCULATED!" in place of a group.'],
    });
  });

  it('gives a merged cell to each of its rows', async () => {
    const rows = [['id', 'group'], ['a', 'vans'], ['b'], ['c']];
    const { devices } = await read(
      workbookOf({ A: { rows, after: '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>' } }),
    );
    expect(devices.map(({ group }) => group)).toEqual(['vans', 'vans', null]);
  });
});

it.each([
  ['nothing', '', 'The file is empty.'],
  ['a header alone', 'id,group\n', 'no devices'],
  ['an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'old Excel file (.xls)'],
  ['a page saved as .xls', '<html><table>', 'HTML or XML'],
  ['an OpenDocument', zipOf({ mimetype: '', 'content.xml': '' }), '(.ods)'],
  ['a picture', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'), 'neither CSV nor xlsx'],
  ['two tables in a zip', zipOf({ 'a.csv': CLEAN, 'b.csv': CLEAN }), 'exactly one table'],
  ['half a workbook', workbookOf({ A: ROWS }).then((book) => book.subarray(0, 400)), 'cut off'],
  ['half a gzip', gzipSync(CLEAN).subarray(0, 50), 'cut off'],
  ['an open quote', 'id,site\na,Oslo\nb,"Bergen\nc,Bodø', 'Row 3 has a quotation mark that is never closed'],
  ['an endless row', `id\n${','.repeat(1_300_000)}`, 'Row 2 is over 1 MiB'],
  ['a far cell', workbookOf({ A: [['id'], [{ xml: '></c><c r="XFD2"><v>1</v>' }]] }), 'over 1000 columns'],
  ['deep nesting', workbookOf({ A: [['id'], [{ xml: `>${'<a>'.repeat(100)}` }]] }), 'damaged'],
  ['a bomb', zipOf({ 'xl/workbook.xml': Buffer.alloc(40 * 2 ** 20) }), 'times its size'],
])('refuses %s, and says why', async (_, file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

describe('an export', () => {
  const sheet = deviceSheet([]);
  const lineOf = (text) =>
    stringify([sheet.cellsOf({ id: text, group: text, model: text, labels: {}, doubts: [] })], sheet.options);

  it.each([
    ...['unknown', 'N/A', '#N/A', '12E345', '1.2E+11', ' a', 'a ', "'a", 'a\xa0b'].map((text) => [text, text]),
    ['=1', "'=1"],
    [' -1', "' -1"],
    ['a\u202eb', 'a\\u202eb'],
  ])('writes %j as release 0.1.0 did, since programs read it', (text, cell) => {
    expect(lineOf(text).split(',').slice(0, 3)).toEqual([cell, cell, cell]);
  });

  it('takes a cell that was edited before the exact value beside it', async () => {
    const { devices } = await read(`${sheet.headers}\n${lineOf('a ').replace('a ,a ,', 'a ,vans,')}`);
    expect(devices).toEqual([{ id: 'a ', group: 'vans', labels: {} }]);
  });
});

it('refuses a line break that was typed into a marked label of an export', async () => {
  const { faults } = await read(`id,mode,presence,nextWindowAt,label:note\na,,,,"'-1\n2"`);
  expect(faults).toEqual(['Row 2: "label:note" must be printable, with no control characters.']);
});

it('reads back whatever an export holds, though no cell of it is a formula', async () => {
  const awkward = [
    '=1+1',
    ' a',
    'a ',
    "'a",
    '="1"',
    '1.23E+11',
    'N/A',
    '#REF!',
    '#N/A',
    '# 3',
    '12E345',
    '1,5e3',
    'none',
    '-',
    'a;b',
    'a"b',
    'id',
    'Total: 3',
    'a\xa0b',
    'a\u202eb',
    "'=1",
    ' ',
  ];
  const text = fc.oneof(
    fc.constantFrom(...awkward),
    fc.string({ unit: 'binary', maxLength: 6 }),
    fc.string({ maxLength: 6 }),
  );
  const name = text.filter((id) => deviceId.safeParse(id).success);
  const names = ['site', 'Site', 'mode', 'id', 'constructor'];
  const device = fc.record({
    id: name,
    group: fc.option(name),
    labels: fc.dictionary(fc.constantFrom(...names), text).filter((given) => labels.safeParse(given).success),
  });
  const property = fc.asyncProperty(
    fc.uniqueArray(device, { minLength: 1, selector: ({ id }) => id }),
    async (devices) => {
      const sheet = deviceSheet(names);
      const lines = devices.map((own) => sheet.cellsOf({ ...own, mode: 'none', presence: 'awake', doubts: [] }));
      expect(lines.flat().filter((cell) => /^\s*[=+@-]/.test(cell ?? ''))).toEqual([]);
      const absent = Object.fromEntries(names.map((label) => [label, null]));
      expect((await read(stringify([sheet.headers, ...lines], sheet.options))).devices).toEqual(
        devices.map((own) => ({ ...own, labels: { ...absent, ...own.labels } })),
      );
    },
  );
  await fc.assert(property, { seed: 18, numRuns: 150 });
});
