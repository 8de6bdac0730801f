import { BUCKETS } from '#rules';
import { z } from 'zod';

export const CAUSE_CODES = [
  'doze',
  'force-stopped',
  'hibernation',
  'background-restricted',
  'background-services',
  'battery-saver',
  'low-power-standby',
  'restricted-networking',
  'background-network',
  'data-saver',
  'background-data',
  'job-quota',
  'standby-bucket',
  'vendor',
  'exact-alarms',
  'inexact-alarm',
  'job-constraints',
  'wake-lock',
  'service-timeout',
  'freezer',
  'crash',
  'low-memory',
  'killed',
] as const;

const command = z.string().nullable().describe('The command that lifts it, where there is one.');

const cause = z
  .object({
    code: z.enum(CAUSE_CODES),
    certain: z.boolean().describe('True if the file shows it acting on the app, false if it only may.'),
    title: z.string(),
    evidence: z.string().describe('What in the file shows it.'),
    remedy: z.string(),
    command,
  })
  .meta({ id: 'Cause', description: 'One thing that holds an app back.' });
export type Cause = z.output<typeof cause>;

export const appAnswer = z
  .object({
    package: z.string().nullable().describe('Null where a paste does not name its app.'),
    uid: z.int().nullable(),
    tier: z
      .enum(['user', 'system', 'temp', 'except_idle', 'not_listed'])
      .nullable()
      .describe('The strongest tier of the whitelist that the app is on.'),
    bucket: z.enum(BUCKETS).nullable(),
    backgroundRestricted: z.boolean().nullable(),
    doze: z.object({
      isCause: z.boolean().nullable().describe('Null where the file does not settle it.'),
      because: z.string(),
    }),
    causes: z.array(cause).describe('Doze comes first, and then the causes that are certain, with the gravest first.'),
    vendor: z
      .object({ name: z.string(), limits: z.string(), setting: z.string(), command })
      .nullable()
      .describe("The maker's own limits, as others report them. No dump shows whether they are on."),
  })
  .meta({ id: 'AppAnswer', description: 'What holds one app back. What the file does not say is null.' });
export type AppAnswer = z.output<typeof appAnswer>;
