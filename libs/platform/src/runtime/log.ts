import { LRUCache } from 'lru-cache';
import { pino, type Logger } from 'pino';

const REPEAT_AFTER_MS = 10_000;
const MAX_RECENT_FAILURES = 200;
const MAX_CAUSES = 5;

/** Only these fields: ioredis attaches the failed command, which may hold a password, and `pg` its whole client. */
function describeError(error: unknown, depth = 0): object {
  if (typeof error !== 'object' || error === null) return { message: String(error) };
  const { name, message, code, stack, cause } = error as NodeJS.ErrnoException;
  const causes = cause !== undefined && depth < MAX_CAUSES ? { cause: describeError(cause, depth + 1) } : {};
  return { type: name, message, code, stack, ...causes };
}

/** Without headers and query, where keys travel. */
function describeRequest({ method, url, ip }: { method: string; url: string; ip?: string }): object {
  return { method, path: url.split('?')[0], remoteAddress: ip };
}

/** Structured logs, a JSON line each, on standard error. */
export class Log {
  readonly logger: Logger;
  private readonly recent = new LRUCache<string, true>({ max: MAX_RECENT_FAILURES, ttl: REPEAT_AFTER_MS });

  constructor(level: string) {
    this.logger = pino(
      {
        level,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (label) => ({ level: label }) },
        serializers: { err: describeError, req: describeRequest },
      },
      process.stderr,
    );
  }

  /** For work that is tried again and again: an outage gives a line every ten seconds, not one an attempt. */
  failure(what: string, error: unknown): void {
    const key = `${what} ${String(error)}`;
    if (this.recent.has(key)) return;
    this.recent.set(key, true);
    this.logger.error({ err: error }, what);
  }
}
