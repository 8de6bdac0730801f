import { z } from 'zod';
import { pageOf, pageQuery, periodFilter, printable, READERS, route, timeOutput } from '../common/index.js';
import { territory } from './territory.js';

export const auditEntry = z
  .object({
    id: z.string(),
    at: timeOutput,
    actor: z.object({
      id: z.string().nullable().describe('Null for the admin key of the settings, for the service, and to a viewer.'),
      name: z.string().describe("The key's name. A viewer gets its role instead."),
      role: z.string(),
      territory: territory.optional(),
    }),
    action: z.string().meta({ example: 'whitelist.set' }),
    target: z.string().meta({ description: 'What was changed, as its path below `/v1/`.', example: 'groups/kiosks' }),
    before: z.unknown().describe('Null when it did not exist.'),
    after: z.unknown().describe('Null when it was removed.'),
  })
  .meta({ id: 'AuditEntry' });
export type AuditEntry = z.output<typeof auditEntry>;

export const listAudit = route({
  method: 'get',
  path: '/v1/audit',
  tag: 'Audit',
  summary: 'Read the audit log',
  description: 'Newest first. `from` is inclusive and `to` exclusive. A viewer gets no entries about keys or webhooks.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    action: printable(100).optional().describe('An action, or its first word, such as `whitelist`.'),
    target: printable(500).optional().describe('A target, with all that lies below it.'),
    actor: printable(128).optional().describe("A key's name or id; for a viewer, a role."),
    ...periodFilter,
    ...pageQuery,
  }),
  large: true,
  response: pageOf(auditEntry),
});
