import type { Dump } from '#android';
import { choosesTemporaryLength, FIXED_TEMPORARY_MS } from '#android/shell';
import type { TemporaryEntry } from '#contract';
import type { Grant } from '../record/record.js';
import { APPLIED, refused, type Outcome } from './outcome.js';

/** Each grant is made once, for the time that it has left. One that the service has withdrawn is ended early. */
export function planGrants(entries: TemporaryEntry[], grants: Grant[], now: number) {
  const wanted = entries.filter(({ expiresAt }) => Date.parse(expiresAt) > now);
  const keep = grants.filter(({ id, status }) => status !== 'waiting' && wanted.some((entry) => entry.id === id));
  return {
    keep,
    make: wanted.filter(({ id }) => !keep.some((grant) => grant.id === id)),
    end: grants.filter(
      (grant) =>
        grant.status === 'applied' && grant.endsAt > now && !entries.some((entry) => entry.package === grant.package),
    ),
  };
}

/**
 * Judges a grant by a dump that was taken at most `elapsedMs` after it. A dump names no package there, so the entry is
 * known by the time that it has left.
 */
export function grantOutcome(api: number, askedMs: number, dump: Dump, elapsedMs: number): Outcome {
  const { max_temp_app_allowlist_duration_ms: newCap, max_temp_app_whitelist_duration: oldCap } = dump.constants ?? {};
  const lengthMs = Math.min(
    choosesTemporaryLength(api) ? askedMs : FIXED_TEMPORARY_MS,
    Number(newCap ?? oldCap ?? Infinity),
  );
  const listed = dump.temporary.some(
    ({ remainingMs }) => remainingMs <= lengthMs && remainingMs >= lengthMs - elapsedMs,
  );
  if (!listed && lengthMs > elapsedMs) return refused('The device said nothing, and does not list it.');
  return lengthMs === askedMs ? APPLIED : { ...APPLIED, detail: `The device grants it for ${lengthMs} ms.` };
}
