import { TEMPORARY_REASONS } from '#rules';
import { z } from 'zod';
import { ADMINS, deviceParams, packageName, pageOf, pageQuery, READERS, route, timeOutput } from '../common/index.js';

export const MAX_TEMPORARY_ENTRIES = 1000;

export const temporaryEntry = z
  .object({
    id: z.string().describe('New with every grant, so that a device can apply each once.'),
    package: z.string(),
    reason: z.enum(TEMPORARY_REASONS).nullable(),
    durationMs: z.int().describe("The length of the latest grant, after it was cut to the device's cap."),
    grantedAt: timeOutput,
    expiresAt: timeOutput,
  })
  .meta({
    id: 'TemporaryEntry',
    description: 'An exemption that gives one app on one device network and wake locks for a short while.',
  });
export type TemporaryEntry = z.output<typeof temporaryEntry>;

export const grantTemporaryEntry = route({
  method: 'post',
  path: '/v1/devices/{id}/temp-whitelist',
  tag: 'Whitelists',
  summary: 'Exempt an app for a short while',
  description:
    'Give `durationMs`, or a `reason` to get the length that the device gives it. The length is cut to the ' +
    "device's cap, which is 5 minutes by default. As on Android, a second grant replaces the end of the " +
    'first, even with an earlier one, and keeps its reason.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
  body: z
    .strictObject({
      package: packageName,
      durationMs: z.int().min(1).optional(),
      reason: z
        .enum(TEMPORARY_REASONS)
        .optional()
        .describe(
          'By default `sms` gives 20 s, `mms` 60 s and `notification` 30 s. `push` gives 10 s, whatever the ' +
            "device's constants.",
        ),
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
