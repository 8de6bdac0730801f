import type { DeliveryAttempt } from '#contract';
import type { TargetGuard } from '#platform/webhooks';
import { Agent, request } from 'undici';

export const CALL_TIMEOUT_MS = 10_000;
/** An answer's body is read only to keep the connection; a longer one closes it. It is never stored. */
const MAX_DISCARDED_BYTES = 64 * 1024;
const MAX_ERROR_LENGTH = 300;
/** After these answers Slack asks not to be sent the same request again. */
const FINAL_CODES = ['action_prohibited', 'channel_not_found', 'invalid_payload', 'user_not_found'];

export interface Answer {
  attempt: DeliveryAttempt;
  /** The header, if there was one. */
  retryAfter?: string;
  /** It failed, and must not be tried again. */
  isFinal?: boolean;
}

/** Gives the function that ends it. */
export function startAttempt(): (status: number | null, error: string | null) => DeliveryAttempt {
  const startedAt = Date.now();
  return (status, error) => ({
    at: new Date(startedAt).toISOString(),
    durationMs: Date.now() - startedAt,
    status,
    error,
  });
}

/** The one word in which Slack, or in its JSON Teams, says what is wrong. Nothing else of a body is kept. */
async function readErrorCode(body: AsyncIterable<Buffer>): Promise<string | undefined> {
  for await (const chunk of body) {
    const [, word, code] = /^([a-z_]{1,60})\s*$|"code"\s*:\s*"(\w{1,60})"/.exec(chunk.toString()) ?? [];
    return word ?? code;
  }
  return undefined;
}

function describeStatus(status: number, code: string | undefined): string | null {
  if (status >= 200 && status < 300) return null;
  return `The receiver answered ${status}${code ? ` (${code})` : ''}.${status >= 300 && status < 400 ? ' Redirects are not followed.' : ''}`;
}

export function describeFailure(error: unknown): string {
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
    this.agent = new Agent({ autoSelectFamily: true, connect: { lookup: guard.lookup, timeout: timeoutMs } });
  }

  /** Never rejects. */
  async post(url: string, signedHeaders: Record<string, string>, body: string, isChat = false): Promise<Answer> {
    const end = startAttempt();
    const refusal = this.guard.refusalOf(url);
    if (refusal) return { attempt: end(null, refusal) };

    const signal = AbortSignal.timeout(this.timeoutMs);
    const headers = { ...signedHeaders, 'content-type': 'application/json', 'user-agent': 'dozefleet' };
    try {
      const response = await request(url, { method: 'POST', headers, body, signal, dispatcher: this.agent });
      const { statusCode } = response;
      const code = isChat && statusCode >= 400 ? await readErrorCode(response.body).catch(() => undefined) : undefined;
      await response.body.dump({ limit: MAX_DISCARDED_BYTES }).catch(() => undefined);
      return {
        attempt: end(statusCode, describeStatus(statusCode, code)),
        retryAfter: response.headers['retry-after']?.toString(),
        isFinal: code !== undefined && FINAL_CODES.includes(code),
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
