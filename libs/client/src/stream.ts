import { createParser } from 'eventsource-parser';
import type { Client } from './client.js';
import { ConnectionError } from './errors.js';
import type { Query, Schemas } from './operations.js';
import { isTransient, pause, retryDelayMs } from './retry.js';

/** The service writes every 15 s, so a connection that is silent for three times that is dead. */
const SILENCE_MS = 45_000;
const POSITION = /^position (\S+)$/;

export type StreamEvent = Schemas['Notification'] & { id: string };

export interface StreamOptions {
  query?: Omit<Query<'get', '/v1/stream'>, 'after'>;
  /** The `id` of the last event handled. Without it the stream begins now. */
  after?: string;
  /** Ends the stream, without an error. */
  signal?: AbortSignal;
  /** Runs, and is awaited, on each connection. State read here misses no change: each later one follows as an event. */
  onOpen?: () => void | Promise<void>;
  /** Hears of each lost connection, before the next attempt. */
  onError?: (error: unknown) => void;
}

/**
 * Changes as they happen. A lost connection is resumed where it broke, so no event is missed or repeated. It throws
 * if the first connection fails, the key is refused, or the service no longer keeps what was missed (status 410).
 *
 * @example
 * for await (const { type, data } of stream(client, { query: { group: 'kiosks' } })) console.log(type, data);
 */
export async function* stream(client: Client, options: StreamOptions = {}): AsyncGenerator<StreamEvent, void> {
  const { signal, onOpen, onError } = options;
  let { after } = options;
  let hasOpened = false;
  let failures = 0;

  while (!signal?.aborted) {
    try {
      let isOpen = false;
      for await (const { id, data } of readBlocks(client, { ...options, after })) {
        // A bare position is kept before `onOpen`, which may fail; an event counts only once it is handed over.
        if (data === undefined) after = id;
        if (!isOpen) {
          isOpen = hasOpened = true;
          failures = 0;
          await onOpen?.();
        }
        if (signal?.aborted) return;
        after = id;
        if (data !== undefined) yield { ...(JSON.parse(data) as Schemas['Notification']), id };
      }
    } catch (error) {
      if (signal?.aborted) return;
      if (!hasOpened || !isTransient(error)) throw error;
      onError?.(error);
      await pause(retryDelayMs(error, ++failures), signal);
    }
  }
}

/** An event, or without `data` only a position in the stream. */
interface Block {
  id: string;
  data?: string;
}

/** The blocks of one connection. It always ends by throwing, since the service never means a stream to end. */
async function* readBlocks(client: Client, { query, after, signal }: StreamOptions): AsyncGenerator<Block, never> {
  const connection = new AbortController();
  const blocks: Block[] = [];
  const parser = createParser({
    onEvent: ({ id = '', data }) => blocks.push({ id, data }),
    // The parser drops a block that has no data, so the service also writes its position as a comment.
    onComment(text) {
      const id = POSITION.exec(text)?.[1];
      if (id) blocks.push({ id });
    },
  });

  /** Only time spent waiting for the service counts as silence, so a slow reader loses no connection. */
  async function unlessSilent<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setTimeout(
      () => connection.abort(new ConnectionError(client.url, 'the stream fell silent')),
      SILENCE_MS,
    );
    return work.finally(() => clearTimeout(timer));
  }

  try {
    const signals = AbortSignal.any(signal ? [signal, connection.signal] : [connection.signal]);
    const { body } = await unlessSilent(
      client.raw('get', '/v1/stream', { query: { ...query, after }, signal: signals }),
    );
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    while (reader) {
      const { done, value } = await unlessSilent(reader.read()).catch((cause: unknown) => {
        throw cause instanceof ConnectionError ? cause : new ConnectionError(client.url, cause);
      });
      if (done) break;
      parser.feed(value);
      yield* blocks.splice(0);
    }
    throw new ConnectionError(client.url, 'the service ended the stream');
  } finally {
    connection.abort();
  }
}
