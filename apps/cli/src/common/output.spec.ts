import { stripVTControlCharacters } from 'node:util';
import { modeStrip } from './mode-strip.js';
import { formatTable, printCsv, printJson } from './output.js';

function printed(action) {
  const write = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
  action();
  const text = write.mock.calls.map(([chunk]) => chunk).join('');
  write.mockRestore();
  return text;
}

const column = { header: 'Id', value: (row) => row };

describe('output', () => {
  it('lines up wide characters and shows escape codes instead of obeying them', () => {
    const table = formatTable(['端末', '\x1b[2J', null], [column, { header: 'N', value: () => 1 }]);
    expect(stripVTControlCharacters(table).split('\n')).toEqual([
      'Id         N',
      '端末       1',
      '\\u001b[2J  1',
      '-          1',
    ]);
  });

  it('keeps a spreadsheet from running text, and leaves numbers alone', () => {
    expect(printed(() => printCsv(['=1+1', 'a,"b"', -5, false], [column]))).toBe(`Id\n'=1+1\n"a,""b"""\n-5\nfalse\n`);
  });

  it('prints JSON that is harmless on a terminal and still reads the same', () => {
    const value = { id: 'a\u009b\u202e\nb' };
    const text = printed(() => printJson(value));
    expect(text).not.toMatch(/[\u009b\u202e]/);
    expect(JSON.parse(text)).toEqual(value);
  });

  it('draws each column of a strip in the mode that fills most of it', () => {
    const changes = [
      [10, 'none'],
      [24, 'light'],
      [31, 'deep'],
    ].map(([atMs, mode]) => ({ atMs, mode }));
    expect(stripVTControlCharacters(modeStrip(changes, { fromMs: 0, toMs: 50 }, 5))).toBe('·▁▄██');
  });
});
