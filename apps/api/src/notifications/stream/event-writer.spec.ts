import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { EventWriter, ReaderTooSlowError } from './event-writer.js';

const notices = Array.from({ length: 5000 }, (_, index) => ({
  position: 7,
  index,
  message: { type: 'device.changed', data: { deviceId: 'a\n\nevent: forged'.padEnd(200) } },
}));

it('writes every event, each with its data on one line', async () => {
  const output = new PassThrough();
  const reading = text(output);
  await new EventWriter(output, new AbortController().signal).events(notices);
  output.end();
  const blocks = (await reading).trimEnd().split('\n\n');
  expect(blocks).toHaveLength(notices.length);
  expect(blocks[1]).toBe(`id: 7-1\nevent: device.changed\ndata: ${JSON.stringify(notices[1].message)}`);
});

it('gives up on a reader that stops reading, having buffered one chunk', async () => {
  const output = new PassThrough();
  await expect(new EventWriter(output, new AbortController().signal, 20).events(notices)).rejects.toThrow(
    ReaderTooSlowError,
  );
  expect(output.readableLength).toBeLessThan(70_000);
});

it('stops waiting when the stream is ended', async () => {
  const ending = new AbortController();
  const writing = new EventWriter(new PassThrough(), ending.signal, 3_600_000).events(notices);
  ending.abort();
  await expect(writing).rejects.toMatchObject({ name: 'AbortError' });
});
