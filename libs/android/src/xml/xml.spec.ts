import { fixtures, read } from '../testing/index.js';

describe('whitelist XML', () => {
  const saved = { user: ['com.example.mail'], removedFromSystem: ['com.example.push'], system: null, exceptIdle: null };

  it("gives deviceidle.xml's two tiers", async () => {
    expect((await read(fixtures.deviceidleXml)).whitelist).toEqual(saved);
  });

  it("gives sysconfig's two tiers, without what is commented out", async () => {
    const image = {
      system: ['com.example.push'],
      exceptIdle: ['com.example.store'],
      user: null,
      removedFromSystem: null,
    };
    expect((await read(fixtures.sysconfig)).whitelist).toEqual(image);
  });

  it("reads Android's binary XML", async () => {
    const string = (text) => [0, text.length, ...Buffer.from(text)];
    const fresh = (text) => [0xff, 0xff, ...string(text)];
    const bytes = [
      [...Buffer.from('ABX\0'), 0x10, 0x32, ...fresh('config')],
      [0x32, ...fresh('wl'), 0x2f, ...fresh('n'), ...string('com.example.mail'), 0x33, 0, 1],
      [0x32, ...fresh('un-wl'), 0x2f, 0, 2, ...string('com.example.push'), 0x33, 0, 3],
      [0x33, 0, 0, 0x11],
    ];
    expect(await read(Buffer.from(bytes.flat()))).toMatchObject({ whitelist: saved, partial: false });
  });

  it('expands no entity', async () => {
    const text = '<!DOCTYPE config [<!ENTITY app "com.example.mail">]>\n<config><wl n="&app;"/></config>';
    expect(await read(text)).toMatchObject({ whitelist: null, skippedLines: 1 });
  });

  it('warns of a comment that was left open', async () => {
    const { whitelist, warnings } = await read('<config><!-- a\n<wl n="a.b"/><!-- b --><wl n="c.d"/></config>');
    expect(whitelist.user).toEqual(['c.d']);
    expect(warnings).toEqual([expect.stringContaining('not well-formed')]);
  });

  it('refuses deep nesting', async () => {
    await expect(read(`<config>${'<a>'.repeat(100)}`)).rejects.toThrow('nested over 64 deep');
  });
});
