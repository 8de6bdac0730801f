import type { Role } from '#contract';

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

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by the access guard, unless the route is public. */
    caller: Caller | undefined;
  }
}
