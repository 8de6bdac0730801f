import { z } from 'zod';
import { pageOf, pageQuery, printable, READERS, route, timeOutput } from '../common/index.js';
import { territory } from './territory.js';

const session = z
  .object({
    id: z.string(),
    personId: z.string().describe("`person:` and the provider's `sub`, as in the audit log."),
    name: z.string(),
    role: z.enum(READERS).nullable().describe('Null when the settings no longer let the person in.'),
    territory: territory.optional(),
    client: z.string().meta({ example: 'Firefox on Linux' }),
    current: z.boolean().describe('Whether this request came with it.'),
    createdAt: timeOutput,
    expiresAt: timeOutput,
  })
  .meta({ id: 'Session', description: "A person's sign-in, in a browser or on the command line." });
export type Session = z.output<typeof session>;

const person = printable(300).min(1, 'must not be empty').describe("A person's name or id.");
const WHOSE = "An admin of the whole fleet reaches everyone's sessions, and anyone else only their own.";

export const listSessions = route({
  method: 'get',
  path: '/v1/sessions',
  tag: 'Sessions',
  summary: 'List who is signed in',
  description: `Newest first. ${WHOSE}`,
  roles: READERS,
  territory: 'narrowed',
  query: z.object({ person: person.optional(), ...pageQuery }),
  response: pageOf(session),
});

export const createSession = route({
  method: 'post',
  path: '/v1/sessions',
  tag: 'Sessions',
  summary: 'Get a session for the command line',
  description: 'Its `key` acts as the person who is signed in, and expires when their present session does.',
  roles: READERS,
  territory: 'narrowed',
  status: 201,
  response: z.object({ ...session.shape, key: z.string().describe('The secret. It is shown this once.') }),
  otherStatuses: { 409: 'The caller is a key, not a person.' },
});

export const endSession = route({
  method: 'delete',
  path: '/v1/sessions/{sessionId}',
  tag: 'Sessions',
  summary: 'End a session',
  description: `It is refused at once, and its streams close within 5 seconds. ${WHOSE}`,
  roles: READERS,
  territory: 'narrowed',
  params: z.object({ sessionId: z.uuid().describe('The `id` of the session.') }),
});

export const endSessions = route({
  method: 'delete',
  path: '/v1/sessions',
  tag: 'Sessions',
  summary: "End all of a person's sessions",
  description: WHOSE,
  roles: READERS,
  territory: 'narrowed',
  query: z.object({ person }),
  response: z.object({ ended: z.int() }),
});
