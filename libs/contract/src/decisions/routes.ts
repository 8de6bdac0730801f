import { ACTIVITIES, BUCKET_NUMBERS, BUCKETS, CAVEAT_CODES, STANDINGS, VERDICTS } from '#rules';
import { z } from 'zod';
import { deviceParams, flag, packageName, READERS, route, timeOutput } from '../common/index.js';
import { doubt, stateBasis } from '../devices/basis.js';
import { mode } from '../devices/schemas.js';
import { basis } from '../whitelist/schemas.js';

export const activity = z
  .enum(ACTIVITIES)
  .meta({ id: 'Activity', description: 'Something that an app may want to do.' });
export const standing = z.enum(STANDINGS).meta({
  id: 'Standing',
  description:
    'What may exempt an app, strongest first: the user tier, the system tier, a temporary entry, running in ' +
    'the foreground, the except-idle tier, or nothing.',
});
export const verdict = z.enum([...VERDICTS, 'unknown']).meta({
  id: 'Verdict',
  description:
    '`deferred` work runs later, as in the next window. `stale` means that GPS repeats its last position. ' +
    '`allowed` means only that nothing known is in the way. The verdict is `unknown` while the mode is ' +
    "`off` or `unknown`, and where the device's level lacks the activity.",
});

const bucket = z.preprocess(
  (given) => BUCKETS.find((name) => String(BUCKET_NUMBERS[name]) === given) ?? given,
  z.enum(BUCKETS),
);

const situation = {
  package: z.string(),
  mode,
  stateBasis,
  doubts: z.array(doubt).describe('What speaks against `mode`, and so against the verdict.'),
  standing: standing.describe("The app's strongest standing. An app that has several gets the best verdict of any."),
  basis,
  backgroundRestricted: z
    .boolean()
    .nullable()
    .describe('Whether the device has the app restricted in the background; null if it has not said.'),
};

export const decision = z
  .object({
    activity,
    verdict,
    ...situation,
    until: timeOutput
      .nullable()
      .describe('When the verdict changes if the device is left alone; null if no change is in sight.'),
    because: z.string().describe('Why, in a sentence.'),
    limit: z
      .object({ count: z.int(), windowMs: z.int() })
      .nullable()
      .describe('For `rate_limited`: at most `count` deliveries in any `windowMs`.'),
    quota: z
      .object({ runMs: z.int(), jobs: z.int(), sessions: z.int(), windowMs: z.int() })
      .nullable()
      .describe(
        'For jobs that are `rate_limited`: the running time, jobs and sessions that they get in any `windowMs`. ' +
          'Runs that are less than five seconds apart are one session.',
      ),
    mayApply: z
      .array(z.object({ code: z.enum(CAVEAT_CODES), note: z.string() }))
      .describe(
        'For `allowed` and `rate_limited`: the limits that may still hold the app back, since the device has ' +
          'not said whether they do.',
      ),
  })
  .meta({ id: 'Decision', description: 'Whether an app may do one thing on a device now.' });
export type Decision = z.output<typeof decision>;

export const decisions = z
  .object({ ...situation, items: z.array(decision), next: z.null() })
  .meta({ id: 'Decisions', description: 'The decision for every activity.' });
export type Decisions = z.output<typeof decisions>;

export const getDecision = route({
  method: 'get',
  path: '/v1/devices/{id}/decision',
  tag: 'Decisions',
  summary: 'Ask whether an app can do something now',
  description: 'Without `activity`, `items` has the decision for every activity.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    package: packageName,
    activity: activity.optional().describe('What the app wants to do.'),
    foreground: flag.default(false).describe('Whether the app runs a foreground service, or is visible.'),
    running: flag.default(false).describe('Whether the app is running a service, a job or a receiver.'),
    bucket: bucket
      .optional()
      .describe(
        "The app's App Standby bucket, by name or by Android's number. With it, the verdict is the harsher of " +
          "Doze's and App Standby's.",
      ),
  }),
  response: z.union([decision, decisions]),
});
