import { ADOPTION_MEANINGS, ADOPTION_STATUSES, TIERS } from '#rules';
import { z } from 'zod';
import { namesItsScope, packageName, remark, scopeFields, scopeInput, timeInput, timeOutput } from '../common/index.js';

export const MAX_WHITELIST_CHANGES = 1000;
export const MAX_ENTRIES_PER_SCOPE = 1000;

export const tier = z.enum(TIERS).meta({
  id: 'Tier',
  description:
    '`user` exempts an app from Doze and App Standby. `except-idle` exempts it from App Standby and Battery ' +
    'Saver only, and needs API 26. `removed-from-system` takes away the exemption that the system image ' +
    'grants, and needs API 28. `none` cancels the entry of a wider scope.',
});

export const basis = z.enum(['reported', 'wanted']).meta({
  id: 'Basis',
  description:
    "`reported` when the answer rests on the device's own lists. `wanted` when it has sent none, so that " +
    'the answer rests on the entries that admins have set.',
});

export const entryStatus = z.enum(ADOPTION_STATUSES).meta({
  id: 'EntryStatus',
  description: ADOPTION_STATUSES.map((status) => `\`${status}\`: ${ADOPTION_MEANINGS[status]}`).join(' '),
});
export type EntryStatus = z.output<typeof entryStatus>;

export const whitelistEntry = z
  .object({
    package: z.string(),
    tier,
    ...scopeFields,
    reason: z.string().nullable(),
    expiresAt: timeOutput.nullable().describe('When the entry ends, or null if it never does.'),
    since: timeOutput.describe('When it was set.'),
    status: entryStatus
      .optional()
      .describe("How far it has got on the device. Given only in a device's effective list."),
    detail: z.string().optional().describe('The reason that the device gave, when it refused or is waiting.'),
    backgroundRestricted: z
      .boolean()
      .optional()
      .describe('Present when the device has the app restricted in the background, which no entry lifts.'),
  })
  .meta({ id: 'WhitelistEntry', description: 'A package that an admin wants on a tier, at one scope.' });
export type WhitelistEntry = z.output<typeof whitelistEntry>;

export const entryFields = {
  tier: z.enum(TIERS).default('user'),
  reason: remark.nullish(),
  expiresAt: timeInput.nullish().describe('When the entry ends. An entry of a wider scope then applies again.'),
};

export const whitelistChange = z
  .strictObject({
    ...scopeInput,
    package: packageName,
    remove: z.boolean().default(false).describe('Remove the entry instead of setting it.'),
    ...entryFields,
  })
  .check(namesItsScope);

const reportedList = z.array(z.string()).nullable().describe('Null until the device has sent it.');

export const reportedWhitelist = z
  .object({
    system: reportedList,
    exceptIdle: reportedList,
    user: reportedList,
    restricted: z
      .array(z.string())
      .optional()
      .describe('Listed apps that are also restricted in the background. Absent until the device has sent it.'),
    reportedAt: timeOutput.nullable(),
  })
  .meta({ id: 'ReportedWhitelist', description: "The device's own lists." });
export type ReportedWhitelist = z.output<typeof reportedWhitelist>;
