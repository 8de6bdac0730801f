import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';
import { basisFields, learned } from './basis.js';

export type { Doubt } from './basis.js';

export const mode = z.enum(MODES).meta({
  id: 'Mode',
  description:
    '`none` is awake, `light` and `deep` are the two kinds of idle, and `maintenance` is a window between ' +
    'two sleeps. A device is `off` after it has shut down, and `unknown` before its first event, after a ' +
    'long silence or once its log has ended.',
});
export const deepState = z
  .enum(DEEP_STATES)
  .meta({ id: 'DeepState', description: "A state of Android's machine for deep Doze." });
export const lightState = z
  .enum(LIGHT_STATES)
  .meta({ id: 'LightState', description: "A state of Android's machine for light Doze." });
export const PRESENCES = ['awake', 'dozing', 'overdue', 'off', 'stale'] as const;
export const presence = z.enum(PRESENCES).meta({
  id: 'Presence',
  description:
    'What the model makes of a device. It is `awake` in the modes `none` and `maintenance`, and `dozing` in ' +
    'idle. It is `overdue` if it reports its mode and has missed its window, `off` if it has shut down, and ' +
    '`stale` if its mode is unknown.',
});
export const CONTACTS = ['never', 'recent', 'silent'] as const;
export const contact = z.enum(CONTACTS).meta({
  id: 'Contact',
  description:
    'Whether a device is still being heard. It is `never` if it has sent nothing. It is `silent` if its ' +
    'heartbeat fell due, and since then it has been awake or its window has passed. Otherwise it is ' +
    '`recent`.',
});

export const rejection = z
  .object({
    at: timeOutput.describe("When the last event was rejected, by the server's clock."),
    reason: z.string(),
    count: z.int().describe('How many events have been rejected in all, for any reason.'),
  })
  .meta({ id: 'Rejection', description: "A device's latest rejected event." });

const stateFields = {
  deep: deepState.nullable().describe('Null while the mode is `off` or `unknown`.'),
  light: lightState.nullable().describe('Null while the mode is `off` or `unknown`, and on API 23.'),
  mode,
};

const reason = z.string().meta({ description: 'What caused the transition.', example: 'screen off' });

export const nextWindow = z
  .object({
    at: timeOutput.describe('When the window opens if every timer is on time.'),
    earliest: timeOutput.describe("The earliest that it may really open, since Android's timers drift."),
    latest: timeOutput.describe('The latest that it may really open.'),
  })
  .meta({ id: 'NextWindow', description: 'The next maintenance window, if the device is left alone.' });

export const device = z
  .object({
    id: z.string(),
    group: z.string().nullable(),
    labels: z.record(z.string(), z.string()),
    api: z.int(),
    assumed: z.boolean().describe('True until a profile gives the API level.'),
    model: z.string().nullable(),
    manufacturer: z.string().nullable(),
    ...stateFields,
    ...basisFields,
    since: timeOutput.nullable().describe('When the latest transition happened.'),
    reason: reason.nullable(),
    presence,
    reporting: z.boolean().describe('Whether the device reports its own mode, which then corrects the model.'),
    lastEventAt: timeOutput.nullable().describe("The time of its newest event, by the device's clock."),
    nextTransitionAt: timeOutput.nullable().describe('When a timer will next change its state, if it is left alone.'),
    nextWindow: nextWindow.nullable().describe('Null if the device has no window ahead, or is overdue.'),
    learned,
    contact,
    lastHeardAt: timeOutput
      .nullable()
      .describe("When anything last came from it, by the server's clock, rejected events included."),
    silentSince: timeOutput.nullable().describe('When `contact` turned `silent`.'),
    reachableAt: timeOutput
      .nullable()
      .describe(
        'Now if it is awake, and its next window if it is dozing. Otherwise null, as it is while the device is silent or ' +
          'offline, or while a command that it has not confirmed may hide a sleep.',
      ),
    lastRejection: rejection.nullable(),
  })
  .meta({ id: 'Device', description: 'A device as it stands now.' });
export type Device = z.output<typeof device>;

export const forecastRow = z
  .object({ at: timeOutput, ...stateFields, reason })
  .meta({ id: 'ForecastRow', description: 'A transition that a timer will cause.' });
export type ForecastRow = z.output<typeof forecastRow>;

export const forecast = z.object({
  items: z.array(forecastRow),
  basis: basisFields.basis.exclude(['confirmed']),
  doubts: basisFields.doubts.describe('What speaks against the state that the forecast starts from.'),
  learned,
});
export type Forecast = z.output<typeof forecast>;

export const timelineRow = z
  .object({
    ...forecastRow.shape,
    observed: z.boolean().describe('True when the device reported this mode, false when it is predicted.'),
    ...basisFields,
    recordedAt: timeOutput.describe('When the transition was stored.'),
  })
  .meta({ id: 'TimelineRow', description: "A transition in a device's timeline." });
export type TimelineRow = z.output<typeof timelineRow>;
