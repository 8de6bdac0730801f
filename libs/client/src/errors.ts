import type { Schemas } from './operations.js';

type Problem = Schemas['Problem'];

const MAX_DETAIL_LENGTH = 200;

/** The service answered with an error, or the request names something that no URL can carry (status 400). */
export class ProblemError extends Error {
  override readonly name = 'ProblemError';

  constructor(
    readonly status: number,
    readonly problem: Problem,
    /** How long the service asked the caller to wait before trying again. */
    readonly retryAfterMs?: number,
  ) {
    super(problem.detail);
  }

  static async from(response: Response): Promise<ProblemError> {
    const { status, statusText: title, headers } = response;
    const text = await response.text().catch(() => '');
    // A proxy on the way answers in a form of its own.
    const answer = `The server answered ${status} ${title}`.trimEnd();
    const detail = text.trim() ? `${answer}: ${text.slice(0, MAX_DETAIL_LENGTH)}` : answer;
    const problem = parseProblem(text) ?? { type: 'about:blank', title, status, detail };
    return new ProblemError(status, problem, parseRetryAfter(headers.get('retry-after')));
  }
}

/** No answer came. A request that changes something may or may not have taken effect. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';

  constructor(url: string, cause: unknown) {
    super(`Cannot reach dozefleet at ${url}`, { cause });
  }
}

function parseProblem(text: string): Problem | undefined {
  try {
    const body = JSON.parse(text) as Partial<Problem> | null;
    return typeof body?.detail === 'string' ? (body as Problem) : undefined;
  } catch {
    return undefined;
  }
}

function parseRetryAfter(header: string | null): number | undefined {
  if (!header) return undefined;
  const waitMs = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}
