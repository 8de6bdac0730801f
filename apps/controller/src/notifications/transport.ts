import type { DeliveryAttempt } from '#contract';
import type { TargetGuard } from '#platform/webhooks';
import { Agent, request } from 'undici';

export const CALL_TIMEOUT_MS = 10_000;
/** An answer's body is read only to keep the connection; a longer one closes it. It is never stored. */
const MAX_DISCARDED_BYTES = 64 * 1024;
const MAX_ERROR_LENGTH = 300;

export interface Answer {
  attempt: DeliveryAttempt;
  /** The header, if there was one. */
  retryAfter?: string;
}

function describeStatus(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  return `The receiver answered ${status}.${status >= 300 && status < 400 ? ' Redirects are not followed.' : ''}`;
}

function describeFailure(error: unknown): string {
  // A name with several addresses fails with one error for each.
  if (error instanceof AggregateError) return describeFailure(error.errors[0]);
  const text = error instanceof Error ? error.message : String(error);
  return text
    .slice(0, MAX_ERROR_LENGTH)
    .replace(/[\p{Cc}\p{Cs}]+/gu, ' ')
    .trim();
}

/** Calls receivers, at the addresses that the guard permits and nowhere else: no redirect and no proxy. */
export class Transport {
  private readonly agent: Agent;

  constructor(
    private readonly guard: TargetGuard,
    private readonly timeoutMs = CALL_TIMEOUT_MS,
  ) {
    this.agent = new Agent({ autoSelectFamily: true, connect: { lookup: guard.lookup } });
  }

  /** Never rejects. */
  async post(url: string, signedHeaders: Record<string, string>, body: string): Promise<Answer> {
    const startedAt = Date.now();
    const end = (status: number | null, error: string | null): DeliveryAttempt => ({
      at: new Date(startedAt).toISOString(),
      durationMs: Date.now() - startedAt,
      status,
      error,
    });
    const refusal = this.guard.refusalOf(url);
    if (refusal) return { attempt: end(null, refusal) };

    const signal = AbortSignal.timeout(this.timeoutMs);
    const headers = { ...signedHeaders, 'content-type': 'application/json', 'user-agent': 'dozefleet' };
    try {
      const response = await request(url, { method: 'POST', headers, body, signal, dispatcher: this.agent });
      await response.body.dump({ limit: MAX_DISCARDED_BYTES }).catch(() => undefined);
      const { statusCode } = response;
      return {
        attempt: end(statusCode, describeStatus(statusCode)),
        retryAfter: response.headers['retry-after']?.toString(),
      };
    } catch (error) {
      return {
        attempt: end(null, signal.aborted ? `No answer came within ${this.timeoutMs} ms.` : describeFailure(error)),
      };
    }
  }

  /** Cuts short the calls in progress. */
  close(): Promise<void> {
    return this.agent.destroy();
  }
}
