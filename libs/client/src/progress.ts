import type { Client } from './client.js';
import { ConnectionError, ProblemError } from './errors.js';
import type { Answer, PathFor, Query, RequestBody, Schemas } from './operations.js';

const PROGRESS_TYPE = 'application/x-ndjson';

type LongPath = Extract<PathFor<'post'>, '/v1/inventory' | `/v1/bulk/${string}`>;

export interface ProgressOptions<Path extends LongPath> {
  query?: Query<'post', Path>;
  /** For an inventory, the file. */
  body: Path extends '/v1/inventory' ? NonNullable<RequestInit['body']> : RequestBody<'post', Path>;
  /** Aborting undoes the whole change, unless it is short or nearly done. */
  signal?: AbortSignal;
  /** Hears how many of the devices are done. A short change makes no call. */
  onProgress?: (done: number, total: number) => void;
}

type Line<Result> = { done: number; total: number } | { result: Result } | { problem: Schemas['Problem'] };

/**
 * Loads an inventory or acts on many devices, and tells how far that has got.
 *
 * @example
 * const { created } = await postWithProgress(client, '/v1/inventory', { body: file, onProgress: console.log });
 */
export async function postWithProgress<Path extends LongPath>(
  client: Client,
  path: Path,
  { query, body, signal, onProgress }: ProgressOptions<Path>,
): Promise<Answer<'post', Path>> {
  const isFile = path === '/v1/inventory';
  const headers = { accept: PROGRESS_TYPE, 'content-type': isFile ? 'application/octet-stream' : 'application/json' };
  // TypeScript cannot match options to a path that is still generic, so this function's own signature does it.
  const post = client.raw as (method: 'post', path: string, options: object) => Promise<Response>;
  const response = await post('post', path, { query, headers, signal, body: isFile ? body : JSON.stringify(body) });
  const lost = (cause: unknown): never => {
    throw signal?.aborted ? cause : new ConnectionError(client.url, cause);
  };
  if (!response.headers.get('content-type')?.startsWith(PROGRESS_TYPE))
    return (await response.json().catch(lost)) as Answer<'post', Path>;

  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let pending = ''; reader;) {
    const { done, value } = await reader.read().catch(lost);
    if (done) break;
    const lines = (pending + value).split('\n');
    pending = lines.pop() ?? '';
    for (const line of lines.map((text) => JSON.parse(text) as Line<Answer<'post', Path>>)) {
      if ('result' in line) return line.result;
      if ('problem' in line) throw new ProblemError(line.problem.status, line.problem);
      onProgress?.(line.done, line.total);
    }
  }
  return lost(new Error('the answer ended before its result'));
}
