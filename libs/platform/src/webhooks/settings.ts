import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { duration, parseVariables, type Settings } from '../settings/index.js';
import type { AddressRange } from './target-guard.js';

const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));

const addressRange = z.string().transform((text, context): AddressRange => {
  const cidr = text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`;
  // ipaddr.js would also take "1" for 0.0.0.1.
  if (ipaddr.IPv4.isValidCIDRFourPartDecimal(cidr) || ipaddr.IPv6.isValidCIDR(cidr)) return ipaddr.parseCIDR(cidr);
  const message = 'must be addresses or ranges with commas between, such as 127.0.0.1,10.0.0.0/8';
  context.issues.push({ code: 'custom', message, input: text });
  return z.NEVER;
});

const retryDelay = duration.pipe(z.number().max(7 * 86_400_000, 'must hold no wait above 7d'));

const variables = z.object({
  DOZEFLEET_WEBHOOK_ALLOW: list.pipe(z.array(addressRange)).default([]),
  /** The schedule that the Standard Webhooks specification gives as its example. */
  DOZEFLEET_WEBHOOK_RETRIES: list.pipe(z.array(retryDelay)).prefault('5s,5m,30m,2h,5h,10h,14h,20h,24h'),
});

export interface WebhookSettings {
  /** Addresses that may be called although they are not public. */
  allowed: AddressRange[];
  /** The wait before each retry. */
  retryDelaysMs: number[];
}

export function readWebhookSettings({ environment }: Pick<Settings, 'environment'>): WebhookSettings {
  const values = parseVariables(variables, environment);
  return { allowed: values.DOZEFLEET_WEBHOOK_ALLOW, retryDelaysMs: values.DOZEFLEET_WEBHOOK_RETRIES };
}
