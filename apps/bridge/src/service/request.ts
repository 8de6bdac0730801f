import { ConnectionError, ProblemError, type Client } from '#client';
import { withDeadline } from '../common/waiting.js';

/** With `wait`, the service itself takes up to 10 s. */
const REQUEST_TIMEOUT_MS = 20_000;

export function request<Answer>(
  client: Client,
  parent: AbortSignal,
  send: (signal: AbortSignal) => Promise<Answer>,
): Promise<Answer> {
  const late = () => new ConnectionError(client.url, new Error('it does not answer'));
  return withDeadline({ timeoutMs: REQUEST_TIMEOUT_MS, parent, late }, send);
}

export function hasStatus(error: unknown, ...statuses: number[]): error is ProblemError {
  return error instanceof ProblemError && statuses.includes(error.status);
}
