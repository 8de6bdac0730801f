import { z } from 'zod';
import { byName, deviceId, groupName, packageName, remark, scopeFields } from '../common/index.js';
import { policyInput } from '../policy/schemas.js';
import { entryFields, MAX_ENTRIES_PER_SCOPE } from '../whitelist/schemas.js';
import { webhooksSection } from './webhooks.js';

export type { TriggerSection, WebhookSection } from './webhooks.js';

export const CONFIGURATION_VERSION = 1;
export const MAX_CONFIGURATION_CHANGES = 5000;
export const MAX_EXPORT_MIB = 64;

const fullEntry = z.strictObject({ package: packageName, ...entryFields });

const rules = {
  whitelist: z
    .array(z.union([packageName, fullEntry]))
    .max(MAX_ENTRIES_PER_SCOPE)
    .nullish()
    .describe('A bare name is an entry on the user tier.'),
  policy: policyInput.nullish(),
};

export const configuration = z
  .strictObject({
    version: z
      .literal([CONFIGURATION_VERSION, `${CONFIGURATION_VERSION}`], `must be ${CONFIGURATION_VERSION}`)
      .optional(),
    ...rules,
    groups: byName(groupName, z.strictObject({ description: remark.nullish(), ...rules }).nullable()).nullish(),
    devices: byName(deviceId, z.strictObject(rules).nullable()).nullish(),
    webhooks: webhooksSection.nullish(),
  })
  .meta({
    id: 'Configuration',
    description: "The groups, every scope's whitelist and policy, and the named webhooks.",
  });
export type Configuration = z.output<typeof configuration>;
export type ConfigurationInput = z.input<typeof configuration>;

export const configurationChange = z
  .object({
    action: z.enum(['add', 'change', 'remove']),
    kind: z.enum(['group', 'device', 'whitelist', 'policy', 'webhook', 'trigger']),
    ...scopeFields,
    package: z.string().nullable().describe('The package of a whitelist entry, and otherwise null.'),
    name: z.string().optional().describe('The name of a webhook or a trigger.'),
    before: z.record(z.string(), z.unknown()).nullable(),
    after: z.record(z.string(), z.unknown()).nullable(),
  })
  .meta({ id: 'ConfigurationChange', description: 'One step from the stored configuration to that of a document.' });
export type ConfigurationChange = z.output<typeof configurationChange>;

export const placedRemark = z
  .object({ path: z.array(z.union([z.string(), z.int()])), message: z.string() })
  .meta({ id: 'PlacedRemark', description: 'An error or a warning, with its place in the document.' });
export type PlacedRemark = z.output<typeof placedRemark>;
