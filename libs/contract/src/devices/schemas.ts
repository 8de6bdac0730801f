import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';
import { basisFields, learned } from './basis.js';

export type { Doubt } from './basis.js';

export const mode = z.enum(MODES).meta({ id: 'Mode' });
export const deepState = z.enum(DEEP_STATES).meta({ id: 'DeepState' });
export const lightState = z.enum(LIGHT_STATES).meta({ id: 'LightState' });
export const PRESENCES = ['awake', 'dozing', 'overdue', 'off', 'stale'] as const;
export const presence = z.enum(PRESENCES).meta({ id: 'Presence' });
export const CONTACTS = ['never', 'recent', 'silent'] as const;
export const contact = z.enum(CONTACTS).meta({
  id: 'Contact',
  description:
    '`never`: it has sent nothing. `silent`: its heartbeat fell due, and since then it has been awake or its window ' +
    'has passed. Otherwise `recent`.',
});

export const rejection = z
  .object({
    at: timeOutput.meta({ description: "When the last event was rejected, by the server's clock." }),
    reason: z.string(),
    count: z.int().meta({ description: 'How many events have been rejected in all, for any reason.' }),
  })
  .meta({ id: 'Rejection' });

const stateFields = {
  deep: deepState.nullable().meta({ description: 'Null while the mode is `off` or `unknown`.' }),
  light: lightState.nullable().meta({ description: 'Null while the mode is `off` or `unknown`, and on API 23.' }),
  mode,
};

const reason = z.string().meta({ description: 'What caused the transition.', example: 'screen off' });

export const nextWindow = z
  .object({
    at: timeOutput.meta({ description: 'When the window opens if every timer is on time.' }),
    earliest: timeOutput,
    latest: timeOutput,
  })
  .meta({ id: 'NextWindow', description: 'The next maintenance window, if the device is left alone.' });

export const device = z
  .object({
    id: z.string(),
    group: z.string().nullable(),
    labels: z.record(z.string(), z.string()),
    api: z.int(),
    assumed: z.boolean().meta({ description: 'True until a profile gives the API level.' }),
    model: z.string().nullable(),
    manufacturer: z.string().nullable(),
    ...stateFields,
    ...basisFields,
    since: timeOutput.nullable().meta({ description: 'The time of the latest transition.' }),
    reason: reason.nullable(),
    presence,
    reporting: z
      .boolean()
      .meta({ description: 'Whether the device reports its own mode, which then corrects the model.' }),
    lastEventAt: timeOutput.nullable(),
    nextTransitionAt: timeOutput.nullable(),
    nextWindow: nextWindow.nullable().meta({ description: 'Null if it has none ahead, or is overdue.' }),
    learned,
    contact,
    lastHeardAt: timeOutput
      .nullable()
      .meta({ description: "When anything last came from it, by the server's clock, rejected events included." }),
    silentSince: timeOutput.nullable().meta({ description: 'When `contact` turned `silent`.' }),
    reachableAt: timeOutput.nullable().meta({
      description:
        'Now if it is awake, and its next window if it is dozing. Otherwise null, as it is while the device is silent or ' +
        'offline, or while a command that it has not confirmed may hide a sleep.',
    }),
    lastRejection: rejection.nullable(),
  })
  .meta({ id: 'Device' });
export type Device = z.output<typeof device>;

export const forecastRow = z.object({ at: timeOutput, ...stateFields, reason }).meta({ id: 'ForecastRow' });
export type ForecastRow = z.output<typeof forecastRow>;

export const forecast = z.object({
  items: z.array(forecastRow),
  basis: basisFields.basis.exclude(['confirmed']),
  doubts: basisFields.doubts.meta({ description: 'Those of the state that it starts from.' }),
  learned,
});
export type Forecast = z.output<typeof forecast>;

export const timelineRow = z
  .object({
    ...forecastRow.shape,
    observed: z.boolean().meta({ description: 'True when the device reported this mode, false when it is predicted.' }),
    ...basisFields,
    recordedAt: timeOutput.meta({ description: 'When the row was stored.' }),
  })
  .meta({ id: 'TimelineRow' });
export type TimelineRow = z.output<typeof timelineRow>;
