import { TIERS } from '#rules';
import { z } from 'zod';
import { packageName, timeInput, timeOutput } from '../common/index.js';
import { namesItsScope, remark, scopeFields, scopeInput } from '../common/scopes.js';

export const MAX_WHITELIST_CHANGES = 1000;
export const MAX_ENTRIES_PER_SCOPE = 1000;

export const tier = z.enum(TIERS).meta({ id: 'Tier', description: '`none` cancels the entry of a wider scope.' });

export const basis = z.enum(['reported', 'wanted']).meta({
  id: 'Basis',
  description: "`reported` when the answer rests on the device's own lists, `wanted` when it has sent none.",
});

export const entryStatus = z.enum(['applied', 'pending', 'refused', 'waiting', 'unreported']).meta({
  id: 'EntryStatus',
  description:
    '`applied` once the device lists it. Until then `refused`, `waiting` (for the app to be installed) or `pending`; ' +
    '`unreported` when the device has never sent the list in question.',
});
export type EntryStatus = z.output<typeof entryStatus>;

export const whitelistEntry = z
  .object({
    package: z.string(),
    tier,
    ...scopeFields,
    reason: z.string().nullable(),
    expiresAt: timeOutput.nullable(),
    since: timeOutput,
    status: entryStatus.optional().describe("Only in a device's effective list."),
    detail: z.string().optional().describe("The device's words, when it refused or is waiting."),
    backgroundRestricted: z
      .boolean()
      .optional()
      .describe('Present when the device has the app restricted in the background, which no entry lifts.'),
  })
  .meta({ id: 'WhitelistEntry' });
export type WhitelistEntry = z.output<typeof whitelistEntry>;

export const entryFields = {
  tier: z.enum(TIERS).default('user'),
  reason: remark.nullish(),
  expiresAt: timeInput.nullish(),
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
