import { ConnectionError, ProblemError } from './errors.js';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): boolean {
  if (error instanceof ProblemError) return error.status === 408 || error.status === 429 || error.status >= 500;
  return error instanceof ConnectionError;
}

/** Doubles with each failure and is never shorter than the service asked. Chance keeps a fleet from retrying as one. */
export function retryDelayMs(error: unknown, failures: number): number {
  const askedMs = error instanceof ProblemError ? (error.retryAfterMs ?? 0) : 0;
  const backOffMs = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS);
  return Math.min(askedMs, LONGEST_RETRY_AFTER_MS) + backOffMs * (0.5 + Math.random() / 2);
}

/** Ends early, without an error, when the signal aborts. */
export function pause(durationMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : durationMs);
    signal?.addEventListener('abort', finish);
  });
}
