import { DAY_MS, HOUR_MS, MINUTE_MS } from '#rules';
import { DEFAULT_HEARTBEAT_MS, DEFAULT_SILENCE_MS, type Moment } from '#timeline';
import { z } from 'zod';
import { alertVariables } from './alerts.js';
import { checkRedisVariables, redisVariables, toRedisAddress } from './redis.js';
import { checkSignInVariables, signInVariables, toSignInSettings } from './sign-in.js';
import { addressRange, databaseUrl, duration, encryptionKey, list, retentionPeriod, wholeNumber } from './values.js';

const MEBIBYTE = 1024 * 1024;

const atLeastASecond = duration.pipe(z.number().min(1000, 'must be at least 1s'));
const retryDelay = duration.pipe(z.number().max(7 * DAY_MS, 'must hold no wait above 7d'));

/** Every setting of the services, by its environment variable. */
const variables = z.object({
  PORT: wholeNumber(0, 65_535).default(8080),
  HOST: z
    .string()
    .regex(/^[\w.:%-]+$/, 'must be an address or a host name')
    .default('127.0.0.1'),
  DATABASE_URL: databaseUrl.optional(),
  ...redisVariables.shape,
  ...signInVariables.shape,
  DOZEFLEET_ADMIN_KEY: z
    .string()
    .regex(/^[\x21-\x7e]+$/, 'must be printable ASCII with no spaces')
    .optional(),
  DOZEFLEET_DATABASE_POOL: wholeNumber(2, 500).default(16),
  DOZEFLEET_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  DOZEFLEET_HEARTBEAT: atLeastASecond.default(DEFAULT_HEARTBEAT_MS),
  DOZEFLEET_SILENCE: atLeastASecond.default(DEFAULT_SILENCE_MS),
  /** 0 turns the sweep off. */
  DOZEFLEET_SWEEP_INTERVAL: duration.pipe(z.number().max(HOUR_MS, 'must be at most 1h')).default(5000),
  DOZEFLEET_MAX_ALARM_LAG: atLeastASecond.default(30_000),
  DOZEFLEET_ROLLUPS: z.enum(['on', 'off'], 'must be on or off').default('on'),

  DOZEFLEET_DEVICE_BURST: wholeNumber(1, 1e9).default(100_000),
  DOZEFLEET_DEVICE_RATE: wholeNumber(1, 1e9).default(200),
  DOZEFLEET_DEVICE_MB_PER_DAY: wholeNumber(1, 1e6).default(8),
  DOZEFLEET_BACKLOG_BATCHES: wholeNumber(1, 1e9).default(200_000),
  DOZEFLEET_BACKLOG_MEMORY_MB: wholeNumber(1, 1e6).default(512),

  DOZEFLEET_KEEP_EVENTS: retentionPeriod.default(30 * DAY_MS),
  DOZEFLEET_KEEP_TRANSITIONS: retentionPeriod.default(90 * DAY_MS),
  DOZEFLEET_KEEP_DELIVERIES: retentionPeriod.default(7 * DAY_MS),
  DOZEFLEET_KEEP_CHANGES: retentionPeriod.default(15 * MINUTE_MS),
  DOZEFLEET_KEEP_AUDIT: retentionPeriod.default(Infinity),

  DOZEFLEET_WEBHOOK_ALLOW: list.pipe(z.array(addressRange)).default([]),
  DOZEFLEET_ENCRYPTION_KEY: list.pipe(z.array(encryptionKey)).default([]),
  /** The schedule that the Standard Webhooks specification gives as its example. */
  DOZEFLEET_WEBHOOK_RETRIES: list.pipe(z.array(retryDelay)).prefault('5s,5m,30m,2h,5h,10h,14h,20h,24h'),
  ...alertVariables.shape,
});

type Environment = Readonly<Record<string, string | undefined>>;

export class SettingsError extends Error {}

/** An empty variable counts as unset, since that is how Compose passes one on. */
function parseVariables(environment: Environment): z.output<typeof variables> {
  const given = Object.entries(environment).filter(([, value]) => value !== undefined && value !== '');
  const result = variables
    .superRefine(checkRedisVariables)
    .superRefine(checkSignInVariables)
    .safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  // The value is left out, because it may be a secret.
  throw new SettingsError(result.error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`).join(' '));
}

export class Settings {
  readonly port: number;
  readonly host: string;
  readonly databaseUrl: string | undefined;
  readonly redis;
  readonly adminKey: string | undefined;
  readonly signIn;
  /** For stored secrets. The first encrypts, and any decrypts. */
  readonly encryptionKeys: string[];
  readonly databasePoolSize: number;
  readonly logLevel: string;
  readonly heartbeatMs: number;
  readonly silenceMs: number;
  readonly sweepIntervalMs: number;
  readonly maxAlarmLagMs: number;
  readonly buildsRollups: boolean;
  readonly limits;
  /** How long each kind of data is kept after it arrived. Infinity is for ever. */
  readonly retention;
  /** The addresses that may be called although they are not public, and the wait before each retry. */
  readonly webhooks;
  /** The console's address as people reach it, with no slash at its end. */
  readonly publicUrl: string | undefined;
  readonly mail;

  /** Throws a `SettingsError` that names each bad variable. */
  constructor(readonly environment: Environment) {
    const values = parseVariables(environment);
    this.port = values.PORT;
    this.host = values.HOST;
    this.databaseUrl = values.DATABASE_URL;
    this.redis = toRedisAddress(values);
    this.adminKey = values.DOZEFLEET_ADMIN_KEY;
    this.signIn = toSignInSettings(values);
    this.encryptionKeys = values.DOZEFLEET_ENCRYPTION_KEY;
    this.databasePoolSize = values.DOZEFLEET_DATABASE_POOL;
    this.logLevel = values.DOZEFLEET_LOG_LEVEL;
    this.heartbeatMs = values.DOZEFLEET_HEARTBEAT;
    this.silenceMs = values.DOZEFLEET_SILENCE;
    this.sweepIntervalMs = values.DOZEFLEET_SWEEP_INTERVAL;
    this.maxAlarmLagMs = values.DOZEFLEET_MAX_ALARM_LAG;
    this.buildsRollups = values.DOZEFLEET_ROLLUPS === 'on';
    this.limits = {
      deviceRate: { burst: values.DOZEFLEET_DEVICE_BURST, perSecond: values.DOZEFLEET_DEVICE_RATE },
      deviceBytesPerDay: values.DOZEFLEET_DEVICE_MB_PER_DAY * MEBIBYTE,
      backlog: {
        batches: values.DOZEFLEET_BACKLOG_BATCHES,
        memoryBytes: values.DOZEFLEET_BACKLOG_MEMORY_MB * MEBIBYTE,
      },
    };
    this.retention = {
      eventsMs: values.DOZEFLEET_KEEP_EVENTS,
      transitionsMs: values.DOZEFLEET_KEEP_TRANSITIONS,
      deliveriesMs: values.DOZEFLEET_KEEP_DELIVERIES,
      changesMs: values.DOZEFLEET_KEEP_CHANGES,
      auditMs: values.DOZEFLEET_KEEP_AUDIT,
    };
    this.webhooks = { allowed: values.DOZEFLEET_WEBHOOK_ALLOW, retryDelaysMs: values.DOZEFLEET_WEBHOOK_RETRIES };
    this.publicUrl = values.DOZEFLEET_PUBLIC_URL;
    this.mail = { smtpUrl: values.DOZEFLEET_SMTP_URL, from: values.DOZEFLEET_SMTP_FROM };
  }

  /** The present, as timelines need it. */
  moment(): Moment {
    return { now: Date.now(), silenceMs: this.silenceMs, heartbeatMs: this.heartbeatMs };
  }
}
