import { LRUCache } from 'lru-cache';
import { pino, type Logger } from 'pino';

const REPEAT_AFTER_MS = 10_000;

/** Structured logs, a JSON line each, on standard error. */
export class Log {
  readonly logger: Logger;
  private readonly recent = new LRUCache<string, true>({ max: 200, ttl: REPEAT_AFTER_MS });

  constructor(level: string) {
    this.logger = pino({ level, redact: ['req.headers.authorization'] }, process.stderr);
  }

  /** For work that is tried again and again: an outage gives a line every ten seconds, not one an attempt. */
  failure(what: string, error: unknown): void {
    const key = `${what} ${String(error)}`;
    if (this.recent.has(key)) return;
    this.recent.set(key, true);
    this.logger.error({ err: error }, what);
  }
}
