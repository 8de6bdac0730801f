import { mailOf, slackBody, teamsBody } from './formats.js';
import { linesOf } from './sentences.js';

const CONSOLE = 'https://doze.example.com';
const fired = (deviceId, fields) => ({
  type: 'trigger.fired',
  data: {
    name: 'push',
    when: 'reachable',
    deviceId,
    group: 'vans',
    mode: 'maintenance',
    basis: 'confirmed',
    ...fields,
  },
});
const textsOf = (...messages) => linesOf(messages, 1, CONSOLE).map(({ text }) => text);

it('links a sentence to its device', () => {
  expect(linesOf([fired('van 1/2')], 1, CONSOLE)).toEqual([
    {
      text: 'van 1/2 is in a window (trigger “push”).',
      link: { label: 'Open the device', url: `${CONSOLE}/devices/van%201%2F2` },
    },
  ]);
});

it('counts devices together only if the same is known of them', () => {
  const guesses = ['a', 'b'].map((id) => fired(id, { basis: 'predicted' }));
  expect(
    textsOf(...guesses, fired('c'), fired('d', { basis: 'predicted', doubts: [{ code: 'clock-wrong' }] })),
  ).toEqual([
    '2 devices are in a window, but that is only predicted (trigger “push”): a and b.',
    'c is in a window (trigger “push”).',
    'd is in a window, but that is in doubt (trigger “push”).',
  ]);
});

it('says what a presence rests on', () => {
  const became = (deviceId, presence, code) => ({
    type: 'device.presence',
    data: { deviceId, presence, basis: 'predicted', doubts: code ? [{ code }] : [] },
  });
  expect(
    textsOf(became('a', 'awake', 'command-unconfirmed'), became('b', 'dozing'), became('c', 'overdue', 'overdue')),
  ).toEqual([
    'a is now awake, but that is in doubt.',
    'b is now dozing, but that is only predicted.',
    'c is now overdue.',
  ]);
});

it("keeps a name out of each chat's markup", () => {
  const lines = linesOf([fired('<!channel> *a* & [b](c) {{DATE(x)}}\u202e')], 1, CONSOLE);
  const slack = slackBody(lines);
  expect(slack.mrkdwn).toBe(false);
  expect(JSON.stringify(slack)).not.toMatch(/<!|\u202e/);
  expect(slack.blocks[0].text).toMatchObject({
    type: 'plain_text',
    text: expect.stringMatching(/^&lt;!channel&gt; \*a\* &amp;/),
  });
  expect(slack.blocks[1].elements[0].text).toMatch(/^<[^<>|\s]+\|Open the device>$/);

  const [{ inlines }] = teamsBody(lines).attachments[0].content.body;
  expect(inlines.map(({ type }) => type)).toEqual(['TextRun', 'TextRun']);
  expect(inlines[0].text).toContain('<!channel> *a* & [b](c) {\u2060{DATE');
});

it.each(['&', '倉', '"', 'a', '{', '{{DATE'])(
  "stays within the chats' limits with the longest names of %s, and says what it left out",
  (letter) => {
    const longest = (number) => String(number).padEnd(128, letter);
    for (const devicesEach of [1, 10]) {
      const messages = Array.from({ length: 100 }, (_, index) =>
        fired(longest(index), {
          name: longest(Math.floor(index / devicesEach) + (index % 2) * 100),
          group: longest(0),
        }),
      );
      const lines = linesOf(messages, 7, CONSOLE.padEnd(200, 'x'));
      const { blocks, text } = slackBody(lines);
      expect(blocks.length).toBeLessThanOrEqual(50);
      expect(Math.max(...blocks.map((block) => (block.text ?? block.elements[0]).text.length))).toBeLessThanOrEqual(
        3000,
      );
      expect(text.length).toBeLessThanOrEqual(40_000);
      const card = JSON.stringify(teamsBody(lines));
      expect(Buffer.byteLength(card, 'utf16le')).toBeLessThan(28_000);
      expect(Buffer.byteLength(card)).toBeLessThan(20_000);
      expect(mailOf(lines).subject.length).toBeLessThan(200);
      expect(lines.at(-1).text).toBe(`And ${(devicesEach === 1 ? 100 : 20) - lines.length + 1} more.`);
    }
  },
);
