// The kinds of value that a setting can have, each read from the text of a variable.

import { parseIsoDuration } from '#doze';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '#rules';
import { AddressError, parseAddress } from '#store/connection';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { type AddressRange, NO_KEY } from '../webhooks/index.js';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS };

export const duration = z.string().transform((text, context) => {
  const [, count, unit = 'ms'] = /^(\d{1,13})(ms|s|m|h|d)?$/.exec(text) ?? [];
  const durationMs = count === undefined ? parseIsoDuration(text) : Number(count) * (UNIT_MS[unit] ?? 1);
  if (durationMs !== undefined && durationMs >= 0 && Number.isSafeInteger(durationMs)) return durationMs;
  context.issues.push({
    code: 'custom',
    message: 'must be a duration, such as 500ms, 5s, 30m, 72h or 90d',
    input: text,
  });
  return z.NEVER;
});

export const wholeNumber = (min: number, max: number) => {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(min, error).max(max, error));
};

export const databaseUrl = z.string().superRefine((text, context) => {
  try {
    parseAddress(text);
  } catch (error) {
    context.addIssue(error instanceof AddressError ? error.message : 'must be a valid URL');
  }
});

/** Whether a URL names this machine, so that what is sent to it crosses no network. */
export const isLoopback = ({ hostname }: URL): boolean => /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname);

export const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));

export const addressRange = z.string().transform((text, context): AddressRange => {
  const cidr = text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`;
  // ipaddr.js would also take "1" for 0.0.0.1.
  if (ipaddr.IPv4.isValidCIDRFourPartDecimal(cidr) || ipaddr.IPv6.isValidCIDR(cidr)) return ipaddr.parseCIDR(cidr);
  const message = 'must be addresses or ranges with commas between, such as 127.0.0.1,10.0.0.0/8';
  context.issues.push({ code: 'custom', message, input: text });
  return z.NEVER;
});

export const encryptionKey = z
  .string()
  .refine(
    (key) => key === NO_KEY || key.length >= 32,
    'must be keys of at least 32 random characters, with commas between',
  );

export const retentionPeriod = z
  .union([z.literal('forever').transform(() => Infinity), duration], {
    error: 'must be a duration such as 90d, or forever',
  })
  .refine((periodMs) => periodMs >= 1000, 'must be at least 1s');
