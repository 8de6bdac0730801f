import { z } from 'zod';

export const MAX_EFFECTS_SHOWN = 200;
export const MAX_EXAMPLES = 20;

/** The media type in which a route that takes long tells how far it has got. */
export const PROGRESS_TYPE = 'application/x-ndjson';

export const withProgress = {
  produces: [PROGRESS_TYPE],
  note:
    `With \`Accept: ${PROGRESS_TYPE}\`, a long answer is lines of \`{done, total}\`, and then one of \`{result}\` or ` +
    '`{problem}`. Hanging up before the end undoes it all.',
} as const;

export const moveEffect = z
  .object({
    kind: z.enum(['exemption', 'policy']),
    name: z.string().describe("The package, or the policy's setting."),
    change: z.enum(['lost', 'changed', 'gained']),
    before: z.string().nullable().describe('The tier, or the value. Null if there is none.'),
    after: z.string().nullable(),
    devices: z.int(),
    message: z.string().meta({ example: '900 devices lose the exemption of com.example.scan.' }),
  })
  .meta({ id: 'MoveEffect', description: 'One way in which the rules for devices differ in their new group.' });
export type MoveEffect = z.output<typeof moveEffect>;

const placement = z.object({ group: z.string().nullable(), labels: z.record(z.string(), z.string()) });

export const placementReceipt = z
  .object({
    dryRun: z.boolean(),
    devices: z.int().describe('The sum of `created`, `updated` and `unchanged`.'),
    created: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    moved: z.int().describe('Those of the updated whose group changes.'),
    newGroups: z.array(z.string()).describe(`At most ${MAX_EFFECTS_SHOWN} of \`newGroupCount\`.`),
    newGroupCount: z.int(),
    effects: z
      .array(moveEffect)
      .describe(
        `What the moved devices lose, and then what they gain: at most ${MAX_EFFECTS_SHOWN} of \`effectCount\`.`,
      ),
    effectCount: z.int(),
    examples: z
      .array(z.object({ id: z.string(), before: placement.nullable(), after: placement }))
      .describe(`Up to ${MAX_EXAMPLES} of the changes. \`before\` is null for a new device.`),
  })
  .meta({ id: 'PlacementReceipt' });
export type PlacementReceipt = z.output<typeof placementReceipt>;
