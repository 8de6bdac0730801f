import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';

export const mode = z.enum(MODES).meta({ id: 'Mode' });
export const deepState = z.enum(DEEP_STATES).meta({ id: 'DeepState' });
export const lightState = z.enum(LIGHT_STATES).meta({ id: 'LightState' });
export const PRESENCES = ['awake', 'dozing', 'overdue', 'off', 'stale'] as const;
export const presence = z.enum(PRESENCES).meta({ id: 'Presence' });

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
    since: timeOutput.nullable().meta({ description: 'The time of the latest transition.' }),
    reason: reason.nullable(),
    presence,
    reporting: z
      .boolean()
      .meta({ description: 'Whether the device reports its own mode, which then corrects the model.' }),
    lastEventAt: timeOutput.nullable(),
    nextTransitionAt: timeOutput.nullable(),
    nextWindow: nextWindow.nullable(),
  })
  .meta({ id: 'Device' });
export type Device = z.output<typeof device>;

export const forecastRow = z.object({ at: timeOutput, ...stateFields, reason }).meta({ id: 'ForecastRow' });
export type ForecastRow = z.output<typeof forecastRow>;

export const timelineRow = z
  .object({
    ...forecastRow.shape,
    observed: z.boolean().meta({ description: 'True when the device reported this mode, false when it is predicted.' }),
    recordedAt: timeOutput.meta({ description: 'When the row was stored.' }),
  })
  .meta({ id: 'TimelineRow' });
export type TimelineRow = z.output<typeof timelineRow>;
