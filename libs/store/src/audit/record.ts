import { toIso } from '#contract';
import { bulkInput, type Sql } from '../database/index.js';
import type { Edit } from './edit.js';

export interface AuditRecord {
  /** `thing.verb`, such as `whitelist.set`. */
  action: string;
  /** What was changed, as its path below `/v1/`, in segments. */
  target: readonly (string | number)[];
  /** Null when it did not exist. Never pass a secret. */
  before: object | null;
  after: object | null;
}

/** A change of labels can have 50 kB. */
const RECORDS_PER_WRITE = 200;

/** A slash within a name is escaped, so that one target can never pass for a part of another. */
function pathOf(target: AuditRecord['target']): string {
  return target.map((segment) => String(segment).replace(/[%/]/g, encodeURIComponent)).join('/');
}

const toJson = (value: object | null | undefined) => (value ? JSON.stringify(value) : null);

const newEntries = bulkInput<AuditRecord>({
  action: ['text', ({ action }) => action],
  target: ['text', ({ target }) => pathOf(target)],
  before: ['json', ({ before }) => toJson(before)],
  after: ['json', ({ after }) => toJson(after)],
});

/** Writes to the audit log in the edit's transaction, so that the change and its entry stand or fall together. */
export async function recordAudit(edit: Edit, ...records: AuditRecord[]): Promise<void> {
  const { actor, now } = edit;
  const common = [toIso(now), actor.keyId, actor.name, actor.role, toJson(actor.territory)];
  for (let done = 0; done < records.length; done += RECORDS_PER_WRITE) {
    await edit.query(
      `INSERT INTO audit_entries (${newEntries.names}, at, actor_id, actor_name, actor_role, actor_territory)
       SELECT *, $5::timestamptz, $6::text, $7::text, $8::text, $9::text::jsonb FROM ${newEntries.table}`,
      [...newEntries.valuesOf(records.slice(done, done + RECORDS_PER_WRITE)), ...common],
    );
  }
}

/**
 * Takes out of the log what describes devices or came from them: their labels, what they printed, and why they asked
 * for exemptions. Who did what to them, and when, stays.
 */
export async function redactDevices(sql: Sql, ids: readonly string[], requestIds: readonly number[]): Promise<void> {
  const devices = ids.map((id) => pathOf(['devices', id]));
  const requests = requestIds.map((requestId) => pathOf(['exemption-requests', requestId]));
  // `0` follows `/`, and these operators are those of the index on targets.
  await sql.query(
    `UPDATE audit_entries SET before = (before::jsonb - $3::text[])::json, after = (after::jsonb - $3::text[])::json
     WHERE action IN ('device.update', 'command.acknowledge', 'request.create') AND id = ANY(ARRAY(
       SELECT id FROM audit_entries WHERE target = ANY($1::text[] || $2::text[])
       UNION ALL SELECT id FROM unnest($1::text[]) AS device, LATERAL (
         SELECT id FROM audit_entries WHERE target ~>=~ (device || '/commands/') AND target ~<~ (device || '/commands0') OFFSET 0
       ) AS commands
     ))`,
    [devices, requests, ['labels', 'output', 'reason']],
  );
}
