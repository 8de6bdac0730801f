// Webhooks and triggers as the fleet file has them. Equal settings give equal sections, so they are compared in this form.

import { firesOnce, type TriggerInput, type TriggerSection } from '#contract';
import { formatDuration, isChat, type Scope, scopeOfParams } from '#rules';
import { viewTrigger, type StoredTrigger, type StoredWebhook } from '#store/notifications';
import { defaultTypesOf } from '../../notifications/webhooks/targets.js';
import { compact } from '../write-document.js';

export type Section = Record<string, unknown>;

export function scopeOfSection({ group, device }: { group?: string; device?: string }): Scope {
  return scopeOfParams({ id: device, name: group });
}

export type WebhookSettings = Pick<
  StoredWebhook,
  'url' | 'format' | 'description' | 'types' | 'scopeKind' | 'scopeName'
>;

export function writeWebhook(webhook: WebhookSettings): Section {
  const { url, format, description, scopeKind, scopeName } = webhook;
  const types = webhook.types.toSorted();
  return compact({
    url: isChat(format) ? null : url,
    format: format === 'standard' ? null : format,
    description,
    types: types.join() === defaultTypesOf(webhook).join() ? null : types,
    [scopeKind]: scopeKind === 'fleet' ? null : scopeName,
  });
}

export function inputOfSection(section: TriggerSection, webhookId: number): TriggerInput {
  const { for: forMs, cooldown: cooldownMs = 0, group, ...fields } = section;
  return { ...fields, forMs, cooldownMs, webhookId, scope: group === undefined ? 'fleet' : 'group', scopeName: group };
}

export function writeTrigger(trigger: Omit<TriggerInput, 'expiresAt'>): Section {
  const { name, when, forMs, scopeName, cooldownMs, maxDevicesPerHour, payload } = trigger;
  const once = firesOnce(trigger);
  return compact({
    name,
    when,
    for: typeof forMs === 'number' ? formatDuration(forMs) : null,
    group: scopeName,
    once: once === firesOnce({ when }) ? null : once,
    cooldown: cooldownMs > 0 ? formatDuration(cooldownMs) : null,
    maxDevicesPerHour,
    payload,
  });
}

export const writeStoredTrigger = (row: StoredTrigger): Section => writeTrigger(viewTrigger(row));
