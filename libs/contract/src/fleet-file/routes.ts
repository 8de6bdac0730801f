import { z } from 'zod';
import { ADMINS, flag, ifMatchHeader, READERS, route } from '../common/index.js';
import {
  configuration,
  configurationChange,
  MAX_CONFIGURATION_CHANGES,
  MAX_EXPORT_MIB,
  placedRemark,
} from './schemas.js';

export const exportConfiguration = route({
  method: 'get',
  path: '/v1/configuration',
  tag: 'Configuration',
  summary: 'Export groups, whitelists and policy',
  description:
    'The answer is the fleet file as JSON. An admin also gets the webhooks that have a name. The ETag ' +
    'changes whenever any of it does.',
  roles: READERS,
  territory: 'closed',
  large: true,
  response: z.looseObject({ version: z.int() }).describe('A `Configuration`.'),
  otherStatuses: { 409: `It is over ${MAX_EXPORT_MIB} MiB.` },
});

export const applyConfiguration = route({
  method: 'put',
  path: '/v1/configuration',
  tag: 'Configuration',
  summary: 'Make groups, whitelists and policy match a document',
  description:
    'All of the document takes effect, or none. An entry or a policy in it replaces the stored one whole, ' +
    'and a device that it names is created if need be. An entry that has expired counts as left out, with a ' +
    `warning. One request may make ${MAX_CONFIGURATION_CHANGES} changes. A document that cannot be applied ` +
    'gets 400, with up to 200 `errors`.',
  roles: ADMINS,
  territory: 'closed',
  query: z.object({
    dryRun: flag.default(false).describe('Only say what would change.'),
    prune: flag
      .default(false)
      .describe('Also remove the groups and rules that the document leaves out. No device is deleted.'),
  }),
  headers: ifMatchHeader,
  body: configuration,
  maxFields: Infinity,
  response: z.object({
    changes: z.array(configurationChange).describe('What was changed, or in a dry run what would be.'),
    kept: z
      .array(configurationChange)
      .describe(
        `What \`prune\` would also remove. It lists at most ${MAX_CONFIGURATION_CHANGES}, and \`keptCount\` counts ` +
          'them all.',
      ),
    keptCount: z.int(),
    warnings: z.array(placedRemark),
    etag: z
      .string()
      .describe('The ETag of the configuration as it now stands. After a dry run, give it as `If-Match`.'),
  }),
  otherStatuses: { 412: 'The configuration has changed since `If-Match` was read.' },
});
