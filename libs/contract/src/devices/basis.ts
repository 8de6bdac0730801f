import { DOUBT_CODES } from '#rules';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';

export const stateBasis = z.enum(['confirmed', 'predicted', 'unknown']).meta({
  id: 'StateBasis',
  description:
    '`confirmed`: the device itself told of this mode, and nothing speaks against it. `predicted`: the model worked it ' +
    'out, or it is in doubt. `unknown`: nobody knows the mode.',
});

export const doubt = z
  .object({
    code: z.enum(DOUBT_CODES),
    since: timeOutput.optional().meta({ description: 'Given for the present state of a device.' }),
    message: z.string().meta({ description: 'The same in a sentence.' }),
  })
  .meta({ id: 'Doubt', description: 'Something that speaks against a state.' });
export type Doubt = z.output<typeof doubt>;

export const basisFields = { basis: stateBasis, doubts: z.array(doubt) };

export const learned = z
  .array(
    z
      .object({
        key: z.string().meta({ description: 'A constant, or `no-doze` or `no-light-idle`.', example: 'idle_to' }),
        expectedMs: z.number().nullable(),
        learnedMs: z.number().nullable(),
        message: z.string(),
      })
      .meta({ id: 'Lesson' }),
  )
  .meta({ description: "What the device's reports have shown, which its forecast uses in place of its constants." });
