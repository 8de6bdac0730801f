import type { Constants } from '#doze';
import { DAY_MS } from '../durations.js';
import type { TemporaryReason } from './words.js';

/** Play services picks this length, and reports put it at 10 to 20 s. The low end never promises too much. */
const PUSH_LENGTH_MS = 10_000;

export interface Grant {
  durationMs?: number;
  reason?: TemporaryReason;
}

export interface TemporaryEntry {
  reason: TemporaryReason | null;
  durationMs: number;
  expiresAtMs: number;
}

function lengthsOf(api: number, constants: Constants): Record<TemporaryReason | 'cap', number> {
  const renamed = api >= 31;
  return {
    cap: renamed ? constants.max_temp_app_allowlist_duration_ms : constants.max_temp_app_whitelist_duration,
    sms: renamed ? constants.sms_temp_app_allowlist_duration_ms : constants.sms_temp_app_whitelist_duration,
    mms: renamed ? constants.mms_temp_app_allowlist_duration_ms : constants.mms_temp_app_whitelist_duration,
    notification: renamed ? constants.notification_allowlist_duration_ms : constants.notification_whitelist_duration,
    push: PUSH_LENGTH_MS,
  };
}

/** A device may report any cap at all. No entry that lasts longer than this is temporary. */
const LONGEST_GRANT_MS = 24 * DAY_MS;

/** The entry after a grant. A grant overwrites the end of a running entry, be it later, and keeps its reason. */
export function grantTemporary(
  grant: Grant,
  earlier: Pick<TemporaryEntry, 'reason' | 'expiresAtMs'> | null,
  { api, constants, nowMs }: { api: number; constants: Constants; nowMs: number },
): TemporaryEntry {
  const lengths = lengthsOf(api, constants);
  const askedMs = grant.durationMs ?? lengths[grant.reason ?? 'push'];
  const durationMs = Math.max(0, Math.min(askedMs, lengths.cap, LONGEST_GRANT_MS));
  const running = earlier !== null && nowMs < earlier.expiresAtMs;
  return { reason: running ? earlier.reason : (grant.reason ?? null), durationMs, expiresAtMs: nowMs + durationMs };
}
