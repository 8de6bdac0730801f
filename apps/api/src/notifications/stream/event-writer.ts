import type { Notice } from '#store/notifications';
import { once } from 'node:events';
import type { Writable } from 'node:stream';

const CHUNK_LENGTH = 64 * 1024;
const STALL_LIMIT_MS = 10_000;

export class ReaderTooSlowError extends Error {}

/** Most notices go to every reader, so each is written out once. */
const blocks = new WeakMap<Notice, string>();

function blockOf(notice: Notice): string {
  const { position, index, message } = notice;
  const block =
    blocks.get(notice) ?? `id: ${position}-${index}\nevent: ${message.type}\ndata: ${JSON.stringify(message)}\n\n`;
  blocks.set(notice, block);
  return block;
}

/** Writes server-sent events no faster than they are read, so that a slow reader costs no memory. */
export class EventWriter {
  constructor(
    private readonly output: Writable,
    private readonly signal: AbortSignal,
    private readonly stallLimitMs = STALL_LIMIT_MS,
  ) {}

  async events(notices: readonly Notice[]): Promise<void> {
    let chunk = '';
    for (const notice of notices) {
      chunk += blockOf(notice);
      if (chunk.length < CHUNK_LENGTH) continue;
      await this.write(chunk);
      chunk = '';
    }
    if (chunk) await this.write(chunk);
  }

  /** Moves a reader's last event id on without an event. The comment is for parsers that drop a block with no data. */
  position(id: string): Promise<void> {
    return this.write(`: position ${id}\nid: ${id}\n\n`);
  }

  private async write(text: string): Promise<void> {
    this.signal.throwIfAborted();
    if (this.output.write(text)) return;
    const waiting = new AbortController();
    const stop = (): void => waiting.abort();
    const timer = setTimeout(stop, this.stallLimitMs);
    this.signal.addEventListener('abort', stop);
    try {
      await once(this.output, 'drain', { signal: waiting.signal });
    } catch (error) {
      throw this.signal.aborted ? error : new ReaderTooSlowError();
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', stop);
    }
  }
}
