import { TEMPORARY_REASONS } from '#rules';
import { z } from 'zod';
import { ADMINS, deviceParams, packageName, pageOf, pageQuery, READERS, route, timeOutput } from '../common/index.js';

export const MAX_TEMPORARY_ENTRIES = 1000;

export const temporaryEntry = z
  .object({
    id: z.string().describe('New with every grant, so that a device can apply each once.'),
    package: z.string(),
    reason: z.enum(TEMPORARY_REASONS).nullable(),
    durationMs: z.int().describe("The latest grant's length, after the device's cap."),
    grantedAt: timeOutput,
    expiresAt: timeOutput,
  })
  .meta({ id: 'TemporaryEntry' });
export type TemporaryEntry = z.output<typeof temporaryEntry>;

export const grantTemporaryEntry = route({
  method: 'post',
  path: '/v1/devices/{id}/temp-whitelist',
  tag: 'Whitelists',
  summary: 'Exempt an app for a short while',
  description:
    "The length is `durationMs`, or else the device's length for `reason`, and is cut to the device's cap. " +
    'A second grant replaces the end of the first, even with an earlier one, and keeps its reason.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
  body: z
    .strictObject({
      package: packageName,
      durationMs: z.int().min(1).optional(),
      reason: z.enum(TEMPORARY_REASONS).optional(),
    })
    .refine(({ durationMs, reason }) => durationMs ?? reason, 'needs durationMs or reason'),
  response: temporaryEntry,
  otherStatuses: { 409: `The device has ${MAX_TEMPORARY_ENTRIES} running already.` },
});

export const listTemporaryEntries = route({
  method: 'get',
  path: '/v1/devices/{id}/temp-whitelist',
  tag: 'Whitelists',
  summary: "List a device's temporary entries",
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object(pageQuery),
  response: pageOf(temporaryEntry),
});

export const endTemporaryEntry = route({
  method: 'delete',
  path: '/v1/devices/{id}/temp-whitelist/{package}',
  tag: 'Whitelists',
  summary: 'End a temporary entry early',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams.extend({ package: packageName }),
});
