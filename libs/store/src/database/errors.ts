// What a failure means. `pg` gives PostgreSQL's SQLSTATE as `code`; Prisma has codes of its own, and keeps the
// SQLSTATE in the error of its driver adapter.

import { SetupError, UnavailableError } from '../connection/index.js';

interface Coded {
  code?: unknown;
  meta?: { driverAdapterError?: { cause?: { originalCode?: unknown } } };
  cause?: { originalCode?: unknown };
}

function codeOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return '';
  const { code, meta, cause } = error as Coded;
  const found = meta?.driverAdapterError?.cause?.originalCode ?? cause?.originalCode ?? code;
  return typeof found === 'string' ? found : '';
}

/** A deadlock, a serialization failure or too long a wait for a lock: the same transaction may well succeed at once. */
export function isConflict(error: unknown): boolean {
  return ['40001', '40P01', '55P03', 'P2034'].includes(codeOf(error));
}

/** PostgreSQL ended the session because it left a transaction open for too long. */
export function isIdleTimeout(error: unknown): boolean {
  return codeOf(error) === '25P03';
}

/** Connection failures, lack of resources or locks, shutdown and start-up, a primary that became a standby. */
const OUTAGE_STATES = /^(08...|53...|55P03|57P0.|25P03|25006)$/;
const OUTAGE_CODES =
  /^(E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN)|P10(01|02|08|17))$/;
/** These have no code, or one that says too little: a socket's file is gone while its server is. */
const OUTAGE_MESSAGES =
  /Connection terminated|timeout exceeded when trying to connect|is not queryable|Unable to start a transaction|connect ENOENT/;

/** PostgreSQL is away or cannot take work, through no fault of the request. */
export function isOutage(error: unknown): boolean {
  if (error instanceof UnavailableError || error instanceof SetupError) return true;
  const code = codeOf(error);
  return OUTAGE_STATES.test(code) || OUTAGE_CODES.test(code) || OUTAGE_MESSAGES.test(String(error));
}

/** Bad values, broken constraints, values over a limit, errors raised by triggers, and corrupt rows. */
const DATA_STATES = /^(22...|23...|54...|P000.|XX00[12])$/;

/** The failure comes from what was being written, so trying the same again cannot help. */
export function isDataFault(error: unknown): boolean {
  const isBug = [TypeError, RangeError, SyntaxError].some((kind) => error instanceof kind);
  return !isOutage(error) && (isBug || DATA_STATES.test(codeOf(error)));
}

/** A handler for `catch` that recovers from a data fault, and lets any other failure through. */
export function ifDataFault<Result>(recover: (error: unknown) => Result): (error: unknown) => Result {
  return (error) => {
    if (!isDataFault(error)) throw error;
    return recover(error);
  };
}
