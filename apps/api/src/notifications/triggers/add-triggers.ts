import { firesOnce, MAX_TRIGGERS, type TriggerInput } from '#contract';
import { conflict, invalid, notFound } from '#platform/http';
import { DAY_MS, scopeOfFields } from '#rules';
import type { Edit } from '#store/audit';
import { groupBy } from '#store/database';
import {
  addTriggers,
  countSharedTriggers,
  findEndedTriggers,
  lockTriggerOwners,
  removeTriggers,
  type NewTrigger,
  type StoredTrigger,
} from '#store/notifications';
import { requireScopes } from '../../scopes/scopes.js';
import { requireWebhook } from '../webhooks/webhooks.service.js';

/** A payload for a device that never comes back is handed back after this long. */
const PAYLOAD_WAITS_MS = 7 * DAY_MS;

interface Added {
  rows: StoredTrigger[];
  warnings: string[];
}

function rowOf(input: TriggerInput, now: number, afterPosition: number): NewTrigger {
  const { when: condition, scope: scopeKind, scopeName, payload = null, expiresAt: given, ...fields } = input;
  const once = firesOnce(input);
  const byDefault = payload !== null && once && scopeKind === 'device' ? now + PAYLOAD_WAITS_MS : null;
  const expiresAt = given === undefined ? byDefault : given;
  if (expiresAt !== null && expiresAt <= now) throw invalid('Invalid body: expiresAt: must be in the future');
  return {
    ...fields,
    ...{ condition, scopeKind, scopeName: scopeName ?? '', once, afterPosition: BigInt(afterPosition) },
    forMs: typeof input.forMs === 'number' ? BigInt(input.forMs) : null,
    cooldownMs: BigInt(input.cooldownMs),
    payload: payload === null ? null : JSON.stringify(payload),
    expiresAt: expiresAt === null ? null : new Date(expiresAt),
  };
}

async function add(edit: Edit, inputs: readonly TriggerInput[], afterPosition: number): Promise<Added> {
  const warnings: string[] = [];
  for (const id of new Set(inputs.map(({ webhookId }) => webhookId))) {
    const { enabled } = await requireWebhook(edit, id);
    if (!enabled) warnings.push(`Webhook ${id} is disabled, so nothing fires until it is enabled.`);
  }
  const rows = inputs.map((input) => rowOf(input, edit.now, afterPosition));
  return { rows: await addTriggers(edit, rows), warnings };
}

/** For the fleet or a group. */
export async function addSharedTrigger(edit: Edit, input: TriggerInput, afterPosition: number): Promise<Added> {
  if ((await countSharedTriggers(edit)) >= MAX_TRIGGERS) {
    throw conflict(`There can be at most ${MAX_TRIGGERS} triggers for the fleet and its groups.`);
  }
  await requireScopes(edit, scopeOfFields(input));
  return add(edit, [input], afterPosition);
}

/** For single devices. A backend that makes one for each push would fill a device's limit, so those that have ended make room. */
export async function addOwnTriggers(
  edit: Edit,
  inputs: readonly TriggerInput[],
  afterPosition: number,
): Promise<Added> {
  const wanted = groupBy(inputs, ({ scopeName }) => scopeName ?? '');
  const counts = await lockTriggerOwners(edit, [...wanted.keys()]);
  for (const [id, { length }] of wanted) {
    const count = counts.get(id);
    if (count === undefined) throw notFound('device', id);
    const excess = count + length - MAX_TRIGGERS;
    if (excess <= 0) continue;
    const ended = await findEndedTriggers(edit, id, excess);
    if (ended.length < excess) throw conflict(`The device "${id}" can have at most ${MAX_TRIGGERS} triggers.`);
    await removeTriggers(edit, ended);
  }
  return add(edit, inputs, afterPosition);
}
