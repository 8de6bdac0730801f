import { COMMAND_MODES, COMMAND_NAMES, DOZE_MODES, SENSING_RESULTS } from '#doze';
import { DAY_MS } from '#rules';
import { z } from 'zod';
import { apiLevel, deviceId, identifier, isFields, packageName, printable, timeInput } from '../common/index.js';

export const MAX_READING_SAMPLES = 1000;
export const MAX_LISTED_PACKAGES = 2000;
export const MAX_CONSTANTS_LENGTH = 8192;
export const MAX_CONSTANT_KEYS = 200;
const MAX_HEARTBEAT_MS = 366 * DAY_MS;

const envelope = z.object({
  deviceId,
  at: timeInput.nullish().describe('When it happened. The default is the time of receipt.'),
  seq: z.int().min(0).nullish().describe("The event's number in the count that `source` keeps."),
  source: identifier.nullish().describe('Who counts `seq`, such as an agent or a bridge.'),
});

/** Where an app gets each event, by Android's documentation. */
const ORIGINS = {
  screen: 'From `ACTION_SCREEN_ON` and `ACTION_SCREEN_OFF`. An always-on clock counts as off.',
  charge: 'From `ACTION_POWER_CONNECTED` and `ACTION_POWER_DISCONNECTED`.',
  motion: 'From `Sensor.TYPE_SIGNIFICANT_MOTION`, which must be requested again after each trigger.',
  network: 'From `ConnectivityManager.registerDefaultNetworkCallback`.',
  lock: 'From `ACTION_USER_PRESENT`, and `KeyguardManager.isKeyguardLocked()` at each change of the screen.',
  sensing: 'The `result` of the check for stillness, or two readings of `Sensor.TYPE_ACCELEROMETER` taken 5 s apart.',
  location: 'From `LocationManager`. `accuracy` is in metres, and the position is never needed.',
  work: 'Whether any jobs or alarms are running. Only the system knows this.',
  alarmClock: 'From `AlarmManager.ACTION_NEXT_ALARM_CLOCK_CHANGED` and `getNextAlarmClock()`.',
  exitIdle: 'A service has ended Doze. Only the system knows this.',
  batterySaver: 'From `PowerManager.ACTION_POWER_SAVE_MODE_CHANGED`.',
  emergencyCall: 'An emergency call began or ended. Only the system knows this.',
  command: 'A `dumpsys deviceidle` command that ran on the device.',
  profile: 'From `Build`, `SensorManager` and `LocationManager`. A later profile changes only the fields that it has.',
  boot: 'From `ACTION_BOOT_COMPLETED`.',
  shutdown: 'From `ACTION_SHUTDOWN`.',
  heartbeat: 'From a timer of your own, so that the device does not count as silent.',
  signOff: 'The end of a log. Nothing is known of the time after it.',
  observed:
    'From `PowerManager.ACTION_DEVICE_IDLE_MODE_CHANGED`, and from API 33 also `ACTION_DEVICE_LIGHT_IDLE_MODE_CHANGED`.',
  whitelist: 'From `dumpsys deviceidle whitelist`.',
  packageRemoved: 'From `ACTION_PACKAGE_FULLY_REMOVED`.',
};

function event<Type extends keyof typeof ORIGINS, Fields extends z.ZodRawShape>(type: Type, fields: Fields) {
  return z.object({ ...envelope.shape, type: z.literal(type).describe(ORIGINS[type]), ...fields });
}

const equipment = z.boolean().describe('Whether the device has this. Assumed to be true.');
const enabled = z.boolean().describe('What `dumpsys deviceidle enabled` says. Assumed to be true.');

const reading = z.array(z.tuple([z.number(), z.number(), z.number()])).max(MAX_READING_SAMPLES);
const packages = z.array(packageName).max(MAX_LISTED_PACKAGES);

const reportedConstants = z.union([
  z
    .string()
    .max(MAX_CONSTANTS_LENGTH)
    .refine((text) => !/[\0\p{Cs}]/u.test(text), 'must not hold NUL or half a surrogate pair'),
  z
    .record(printable(100), z.union([z.number(), z.boolean(), printable(100), z.null()]))
    .refine((record) => Object.keys(record).length <= MAX_CONSTANT_KEYS, `must have at most ${MAX_CONSTANT_KEYS} keys`),
]);

/** What a device says about itself. A later profile changes only the fields that it has. */
export const profileFields = z
  .object({
    api: apiLevel.describe('The API level. Assumed to be 34. A change of level acts as a boot.'),
    assumedApi: apiLevel.describe('The level to assume for as long as no profile states `api`.'),
    model: printable(200),
    manufacturer: printable(200),
    motionSensor: equipment,
    accelerometer: equipment,
    networkLocation: equipment,
    gps: equipment,
    locates: z.boolean().describe('Whether its build uses the state `LOCATING`. Assumed from the level.'),
    smallBattery: z.boolean().describe("Whether it has Android's defaults for small batteries. Assumed to be false."),
    compressedTime: z.boolean().describe("Whether it has Android's short timers for testing. Assumed to be false."),
    autoSensingMs: z
      .int()
      .min(0)
      .nullable()
      .describe('How long the check for stillness takes. Assumed to be 8000. Null if the device sends `sensing`.'),
    deepEnabled: enabled,
    lightEnabled: enabled,
    constants: reportedConstants.describe(
      "Android's `key=value,…` string, or an object. It replaces all the constants of earlier profiles.",
    ),
    heartbeatMs: z.int().min(1).max(MAX_HEARTBEAT_MS).describe('How often the device means to speak when it can.'),
  })
  .partial();

/** Null is read as left out, so that the two ways of writing a command make the same event. */
const commandMode = z
  .enum(COMMAND_MODES)
  .nullable()
  .transform((mode) => mode ?? undefined);

const endsAt = timeInput
  .nullable()
  .transform((at) => at ?? undefined)
  .describe('When the device itself says that this sleep will end. It counts only for `light` and `deep`.');

export const commandFields = {
  name: z.enum(COMMAND_NAMES),
  mode: commandMode
    .optional()
    .describe(
      'The machine to act on. The default is `deep` for `step` and `force-idle`, and `all` for `enable` and ' +
        '`disable`.',
    ),
};

const variants = [
  event('screen', { on: z.boolean() }),
  event('charge', { plugged: z.boolean() }),
  event('motion', {}),
  event('network', { connected: z.boolean() }),
  event('lock', { locked: z.boolean() }),
  event('sensing', {
    result: z.enum(SENSING_RESULTS).optional(),
    first: reading.optional(),
    second: reading.optional(),
  }).refine(
    ({ result, first, second }) => (result ? !first && !second : first && second),
    'sensing needs either result, or both first and second',
  ),
  event('location', { provider: z.enum(['gps', 'network', 'fused']), accuracy: z.number().min(0) }),
  event('work', { jobs: z.boolean().optional(), alarms: z.boolean().optional() }).refine(
    ({ jobs, alarms }) => jobs !== undefined || alarms !== undefined,
    'work needs jobs or alarms',
  ),
  event('alarmClock', { ringsAt: timeInput.nullable() }),
  event('exitIdle', {}),
  event('batterySaver', { on: z.boolean() }),
  event('emergencyCall', { active: z.boolean() }),
  event('command', commandFields),
  event('profile', profileFields.shape),
  event('boot', {}),
  event('shutdown', {}),
  event('heartbeat', {}),
  event('signOff', {}),
  event('observed', { mode: z.enum(DOZE_MODES), endsAt: endsAt.optional() }),
  event('whitelist', {
    system: packages.optional(),
    exceptIdle: packages.optional(),
    user: packages.optional(),
    adds: z.boolean().optional().describe('True when the packages are added to the lists, and none is removed.'),
    restricted: packages.optional().describe('Those of the listed apps that are restricted in the background.'),
  }).refine(
    ({ system, exceptIdle, user, restricted }) => system ?? exceptIdle ?? user ?? restricted,
    'whitelist needs system, exceptIdle or user',
  ),
  event('packageRemoved', { package: packageName }),
] as const;

export const TELEMETRY_TYPES = variants.map((variant) => variant.shape.type.value);

function describeBadType(input: unknown): string {
  if (!isFields(input)) return 'an event must be a JSON object';
  const given = typeof input.type === 'string' ? `unknown type ${JSON.stringify(input.type.slice(0, 40))}; ` : '';
  return `${given}must be one of ${TELEMETRY_TYPES.join(', ')}`;
}

export const telemetry = z.discriminatedUnion('type', variants, { error: ({ input }) => describeBadType(input) }).meta({
  id: 'Telemetry',
  description:
    "An event that a device sends. One that the device's API level does not know is stored, and has no effect.",
});

/** An event as a client writes it. */
export type TelemetryInput = z.input<typeof telemetry>;
/** An event after validation, with its times in epoch milliseconds. */
export type Telemetry = z.output<typeof telemetry>;
