import { DOUBT_CODES } from '#rules';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';

export const stateBasis = z.enum(['confirmed', 'predicted', 'unknown']).meta({
  id: 'StateBasis',
  description:
    'What a state rests on. It is `confirmed` if the device itself told of this mode and nothing speaks ' +
    'against it, `predicted` if the model worked it out or it is in doubt, and `unknown` if nobody knows ' +
    'the mode.',
});

export const doubt = z
  .object({
    code: z.enum(DOUBT_CODES),
    since: timeOutput.optional().describe('When the doubt arose. It is given only for the present state of a device.'),
    message: z.string().describe('The doubt in a sentence.'),
  })
  .meta({ id: 'Doubt', description: 'Something that speaks against a state.' });
export type Doubt = z.output<typeof doubt>;

export const basisFields = { basis: stateBasis, doubts: z.array(doubt) };

export const learned = z
  .array(
    z
      .object({
        key: z.string().meta({ description: 'A constant, or `no-doze` or `no-light-idle`.', example: 'idle_to' }),
        expectedMs: z.number().nullable().describe('The value that the constant should have.'),
        learnedMs: z.number().nullable().describe("The value that the device's reports show."),
        message: z.string(),
      })
      .meta({ id: 'Lesson', description: 'One way in which a device has shown that it departs from its constants.' }),
  )
  .describe("What the device's reports have shown, which its forecast uses in place of its constants.");
