import { z } from 'zod';
import { pageOf, pageQuery, periodFilter, printable, READERS, route, timeOutput } from '../common/index.js';
import { territory } from './territory.js';

export const auditEntry = z
  .object({
    id: z.string(),
    at: timeOutput,
    actor: z.object({
      id: z
        .string()
        .nullable()
        .describe(
          "The key's id, or `person:` and the provider's `sub`. Null for the admin key of the settings and for " +
            'the service, and hidden from a viewer.',
        ),
      name: z
        .string()
        .describe(
          "The key's or the person's name, or `dozefleet` when something expires by itself. A viewer gets the " +
            'role instead.',
        ),
      role: z.string(),
      territory: territory.optional(),
    }),
    action: z.string().meta({ example: 'whitelist.set' }),
    target: z.string().meta({ description: 'What was changed, as its path below `/v1/`.', example: 'groups/kiosks' }),
    before: z.unknown().describe('Null when it did not exist.'),
    after: z.unknown().describe('Null when it was removed.'),
  })
  .meta({ id: 'AuditEntry', description: 'One change, and who made it.' });
export type AuditEntry = z.output<typeof auditEntry>;

export const listAudit = route({
  method: 'get',
  path: '/v1/audit',
  tag: 'Audit',
  summary: 'Read the audit log',
  description:
    'The newest entry comes first. A request that changes nothing writes no entry. A viewer gets no entries ' +
    'about keys, sessions or webhooks. A caller with a territory gets those about its keys and whole ' +
    'groups, and about each device since it came into the territory.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    action: printable(100).optional().describe('An action, or its first word, such as `whitelist`.'),
    target: printable(500).optional().describe('A target, with all that lies below it.'),
    actor: printable(128).optional().describe('The name or id of a key or a person. A viewer gives a role instead.'),
    ...periodFilter,
    ...pageQuery,
  }),
  large: true,
  response: pageOf(auditEntry),
});
