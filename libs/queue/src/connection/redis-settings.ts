import type { Redis } from 'ioredis';

/** Fields of INFO, and settings, by name. */
export type RedisFacts = Partial<Record<string, string>>;

export async function readInfo(node: Redis, section = 'default'): Promise<RedisFacts> {
  const fields = (await node.info(section)).matchAll(/^(\w+):(.*?)\r?$/gm);
  return Object.fromEntries(Array.from(fields, ([, name = '', value]) => [name, value]));
}

/** Hosted services often forbid CONFIG, so `appendfsync` may be missing. */
export async function readFacts(node: Redis): Promise<RedisFacts> {
  const reply: unknown = await node.config('GET', 'appendfsync').catch(() => []);
  return { ...(await readInfo(node)), appendfsync: Array.isArray(reply) ? (reply[1] as string) : undefined };
}

/** The ways in which this Redis can lose events that were answered with 202. */
export function warningsFor(facts: RedisFacts): string[] {
  const { maxmemory_policy: policy = 'noeviction', aof_enabled: appendOnly, appendfsync } = facts;
  const warnings: string[] = [];
  if (policy !== 'noeviction') {
    warnings.push(`Redis may evict queued events: its maxmemory-policy is ${policy}. Set it to noeviction.`);
  }
  if (appendOnly === '0') {
    warnings.push(
      'Redis has no append-only persistence, so a restart loses events that are queued but not committed. ' +
        'Set appendonly yes and appendfsync always.',
    );
  } else if (appendfsync === 'no') {
    warnings.push('Redis never syncs its file, so a crash of its machine loses queued events. Set appendfsync always.');
  }
  return warnings;
}
