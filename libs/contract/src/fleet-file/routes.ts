import { z } from 'zod';
import { ADMINS, flag, READERS, route } from '../common/index.js';
import { ifMatchHeader } from '../common/scopes.js';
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
  description: 'An admin also gets the webhooks that have a name. The ETag changes whenever any of it does.',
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
  description: 'In one transaction. A document that cannot be applied is refused with 400 and a list of `errors`.',
  roles: ADMINS,
  territory: 'closed',
  query: z.object({
    dryRun: flag.default(false).describe('Only say what would change.'),
    prune: flag.default(false).describe('Also remove what the document leaves out.'),
  }),
  headers: ifMatchHeader,
  body: configuration,
  maxFields: Infinity,
  response: z.object({
    changes: z.array(configurationChange),
    kept: z
      .array(configurationChange)
      .describe(`What \`prune\` would remove besides: at most ${MAX_CONFIGURATION_CHANGES} of \`keptCount\`.`),
    keptCount: z.int(),
    warnings: z.array(placedRemark),
    etag: z.string().describe('Of the configuration as it now stands; for `If-Match` after a dry run.'),
  }),
  otherStatuses: { 412: 'The configuration has changed since `If-Match` was read.' },
});
