import { DOZE_MODES } from '#doze';
import { DAYS, MAX_SCHEDULE_ENTRIES, PRESET_NAMES, SCOPE_KINDS } from '#rules';
import { z } from 'zod';
import { byName, printable, scopeFields, timeOutput } from '../common/index.js';
import { MAX_CONSTANT_KEYS, MAX_CONSTANTS_LENGTH } from '../events/telemetry.js';
import { rollout } from './rollouts.js';

export const constantValue = z.union([z.number(), z.boolean()]);
export const constantValues = z.record(z.string(), constantValue).describe('Durations are milliseconds.');

const inherit = z
  .boolean()
  .describe("With false, the policies of wider scopes are ignored, so keys that are left out have Android's defaults.");

const layerInput = {
  preset: z.enum(PRESET_NAMES).optional().describe('Start from this preset; other fields override it.'),
  constants: z
    .union([
      z.string().max(MAX_CONSTANTS_LENGTH),
      byName(printable(100), z.union([z.number(), z.boolean(), printable(100)])).refine(
        (record) => Object.keys(record).length <= MAX_CONSTANT_KEYS,
        'has too many keys',
      ),
    ])
    .nullish()
    .describe("Android's `key=value,…` string, or an object. A duration is milliseconds, `30m` or `PT30M`."),
  deepEnabled: z
    .boolean()
    .nullish()
    .describe('Switches deep Doze on or off. Null leaves that to a wider scope or the device.'),
  lightEnabled: z
    .boolean()
    .nullish()
    .describe('Switches light Doze on or off. Null leaves that to a wider scope or the device.'),
  inherit: inherit.optional(),
};

const hoursText = (what: string) =>
  z.string({ error: ({ input }) => (input === undefined ? `is required: ${what}` : `must be text: ${what}`) }).max(64);

const scheduleEntryInput = z
  .strictObject({
    from: hoursText('a local time, such as "22:00"').meta({
      description:
        'The local time at which the hours begin. A time that summer time skips comes with the jump, and one ' +
        'that it repeats counts once.',
      example: '22:00',
    }),
    to: hoursText('a local time, such as "06:00"').meta({
      description:
        'The local time at which they end, which is on the next day if it is before `from`. A whole day ends at ' +
        '`24:00`.',
      example: '06:00',
    }),
    days: z
      .union([printable(100), z.array(z.union([printable(20), z.int()])).max(20)])
      .nullish()
      .describe('The days on which the hours begin: `["sat", "sun"]`, `mon-fri` or `weekdays`. All if left out.'),
    tz: hoursText('a time zone, such as Europe/Oslo').meta({
      description: 'A time zone by its place, or `UTC`.',
      example: 'Europe/Oslo',
    }),
    ...layerInput,
    inherit: inherit
      .optional()
      .describe('With false, the rest of this policy and those of wider scopes are ignored in these hours.'),
  })
  .meta({ id: 'ScheduleEntryInput', description: 'Settings that are laid over the others in set local hours.' });

const settingsInput = {
  ...layerInput,
  schedule: z
    .array(scheduleEntryInput)
    .max(MAX_SCHEDULE_ENTRIES, `must have at most ${MAX_SCHEDULE_ENTRIES} entries`)
    .nullish()
    .describe('Settings for set local hours, laid over the others. Where hours overlap, the later wins.'),
};

const PERCENT = 'must be a number from 0 to 100';
export const percent = z
  .number(PERCENT)
  .min(0, PERCENT)
  .max(100, PERCENT)
  .describe(
    "The percentage of the scope's devices that get this revision. Under 100 it is a pilot. A hash of its " +
      'id decides whether a device is in it.',
  );

export const policyInput = z
  .strictObject({
    ...settingsInput,
    percent: percent.nullish(),
    rest: z
      .strictObject(settingsInput)
      .nullish()
      .describe('What the devices outside a pilot get. By default they keep what they have. Ignored without a pilot.'),
  })
  .meta({ id: 'PolicyInput', description: "A scope's policy, as an admin writes it." });
export type PolicyInput = z.output<typeof policyInput>;

const enabled = z.boolean().nullable().describe('Null when policy leaves it alone.');

export const plainSettings = z.object({ constants: constantValues, deepEnabled: enabled, lightEnabled: enabled });

export const scheduleEntry = z
  .object({
    from: z.string(),
    to: z.string(),
    days: z.array(z.enum(DAYS)),
    tz: z.string(),
    ...plainSettings.shape,
    inherit,
  })
  .meta({ id: 'ScheduleEntry', description: 'Settings that are laid over the others in set local hours.' });

export const policySettings = z
  .object({
    ...plainSettings.shape,
    schedule: z.array(scheduleEntry).optional().describe('Left out when there is none.'),
  })
  .meta({ id: 'PolicySettings', description: 'The constants and flags that a policy sets.' });
export type PolicySettings = z.output<typeof policySettings>;

export const policyRemark = z
  .object({
    key: z.string().nullable().describe("The constant at issue, or a field of an entry's hours."),
    entry: z
      .int()
      .optional()
      .describe(
        'The place of the entry at issue, from 0. For an error it is in `schedule`, and for a warning in ' +
          '`effective.schedule`.',
      ),
    inRest: z.boolean().optional().describe('True when it is about `rest`.'),
    message: z.string(),
  })
  .meta({ id: 'PolicyRemark', description: 'An error or a warning about a policy.' });

const pilotFields = {
  percent,
  rest: policySettings.extend({ inherit }).optional().describe('During a pilot: what the others keep.'),
};

export const policy = z
  .object({
    ...scopeFields,
    ...policySettings.shape,
    inherit,
    ...pilotFields,
    revision: z.int().nullable().describe('Null when the scope has never had a policy.'),
    updatedAt: timeOutput.nullable(),
    effective: policySettings.describe(
      'The policy with those of wider scopes merged in. For the fleet or a group, it is that of a device ' +
        'which is in every pilot.',
    ),
    widerPilots: z
      .array(
        z.object({
          ...scopeFields,
          percent,
          isIn: z.boolean().optional().describe("For a device's policy: whether the device is in this pilot."),
        }),
      )
      .optional()
      .describe('The pilots of wider scopes. Left out when there is none.'),
    warnings: z.array(policyRemark),
    rollout: rollout
      .nullable()
      .describe(
        'How far the revision has got into the model. To learn which devices really have it, read the adoption.',
      ),
  })
  .meta({ id: 'Policy', description: "A scope's own policy, and what it comes to with those of wider scopes." });
export type Policy = z.output<typeof policy>;

export const policyRevision = z
  .object({
    revision: z.int(),
    ...scopeFields,
    ...policySettings.shape,
    inherit,
    ...pilotFields,
    at: timeOutput,
    author: z.string().describe('The name of the key or the person that made it. A viewer gets `admin`.'),
    note: z.string().nullable(),
    current: z.boolean().describe("Whether it is the scope's policy now."),
  })
  .meta({ id: 'PolicyRevision', description: 'A policy as it was once saved.' });
export type PolicyRevision = z.output<typeof policyRevision>;

export const effectiveConstant = z
  .object({
    key: z.string(),
    type: z.enum(['duration', 'float', 'boolean']),
    description: z.string(),
    value: constantValue.describe('The value that the model runs with. Durations are milliseconds.'),
    source: z
      .enum(['default', 'profile', ...SCOPE_KINDS])
      .describe("Where the value comes from: Android's default, the device's profile, or a scope's policy."),
    confirmed: z.boolean().describe('True when the device has reported this value. Otherwise the model assumes it.'),
    default: constantValue.describe("Android's default for the device's level."),
    wanted: constantValue
      .nullable()
      .describe('What policy asks for, if anything. If it is not `value`, the device is out of step.'),
  })
  .meta({ id: 'EffectiveConstant', description: "One of Android's Doze constants, as it stands on a device." });
export type EffectiveConstant = z.output<typeof effectiveConstant>;

export const ladderStep = z
  .object({
    mode: z.enum(DOZE_MODES),
    startMs: z.number(),
    durationMs: z.number(),
    fullDurationMs: z
      .number()
      .nullable()
      .optional()
      .describe(
        'Given for a last step that the end of the 24 hours cuts short: its whole length, or null if it never ends.',
      ),
  })
  .meta({ id: 'LadderStep', description: 'A stretch in one mode, timed from the screen going off.' });

export const policyCheck = z
  .object({
    errors: z.array(policyRemark).describe('Why it would be refused; empty if it would be taken.'),
    warnings: z.array(policyRemark),
    policy: policySettings.describe('The policy as it would be stored, without the values that are in error.'),
    effective: policySettings.describe('The policy with those of wider scopes merged in.'),
    devices: z.int().describe('How many devices the scope has.'),
    pilotDevices: z.int().optional().describe('For a pilot: how many of them would get it.'),
    api: z.int().describe('The level of `constants` and `ladder`.'),
    constants: z
      .array(effectiveConstant)
      .describe('Every constant of the level. With a schedule, they are those in force at `at`.'),
    switches: z
      .array(z.object({ at: timeOutput, entries: z.array(z.int()) }))
      .optional()
      .describe(
        'With a schedule: its switches in the week after `at`. `entries` are the places in `effective.schedule` ' +
          'of those that are in force from then on.',
      ),
    ladder: z
      .array(ladderStep)
      .describe('What a still, unplugged device does in the 24 hours after its screen goes off; at most 1000 steps.'),
  })
  .meta({ id: 'PolicyCheck', description: 'What a policy would come to if it were saved.' });
export type PolicyCheck = z.output<typeof policyCheck>;

export const preset = z
  .object({ name: z.enum(PRESET_NAMES), description: z.string(), ...plainSettings.shape, inherit })
  .meta({ id: 'Preset', description: 'A named starting point for a policy.' });
export type Preset = z.output<typeof preset>;
