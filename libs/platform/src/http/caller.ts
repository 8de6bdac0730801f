import type { Role } from '#contract';
import type { FastifyRequest } from 'fastify';

/** Whose key a request came with. */
export interface Caller {
  /** Null for the admin key of the settings. */
  keyId: string | null;
  name: string;
  role: Role;
  /** Set for the role `device`. */
  deviceId: string | null;
  /** Set for the role `enrolment`. */
  group: string | null;
}

const callers = new WeakMap<FastifyRequest, Caller>();

export function admit(request: FastifyRequest, caller: Caller): void {
  callers.set(request, caller);
}

export function callerOf(request: FastifyRequest): Caller | undefined {
  return callers.get(request);
}
