const MAX_ATTEMPTS = 4;

/** `pg` gives PostgreSQL's own code. Prisma has a code of its own for models, and quotes PostgreSQL's for raw SQL. */
function isDeadlock(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = 'code' in error ? error.code : undefined;
  return code === '40P01' || code === 'P2034' || /\b40P01\b|deadlock detected/.test(error.message);
}

/** Locks are taken in order of id, but a transaction that also registers devices takes them in two rounds. */
export async function retryDeadlocks<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      if (attempts === MAX_ATTEMPTS || !isDeadlock(error)) throw error;
    }
  }
}
