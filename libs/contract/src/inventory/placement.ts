import { z } from 'zod';

export const MAX_EFFECTS_SHOWN = 200;
export const MAX_EFFECTS_COUNTED = 20_000;
export const MAX_EXAMPLES = 20;

/** The media type in which a route that takes long tells how far it has got. */
export const PROGRESS_TYPE = 'application/x-ndjson';

export const withProgress = {
  produces: [PROGRESS_TYPE],
  note:
    `All of the change is made, or none. With \`Accept: ${PROGRESS_TYPE}\`, a change of over 1,000 devices is ` +
    'answered with lines of `{done, total}`, and then one of `{result}` or `{problem}`. If the caller hangs ' +
    'up before the last line of progress, nothing is changed.',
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
    moved: z.int().describe('How many of the updated devices change their group.'),
    newGroups: z
      .array(z.string())
      .describe(
        `The groups that are created. It lists at most ${MAX_EFFECTS_SHOWN}, and \`newGroupCount\` counts them all.`,
      ),
    newGroupCount: z.int(),
    effects: z
      .array(moveEffect)
      .describe(
        `What the moved devices lose, and then what they gain. It lists at most ${MAX_EFFECTS_SHOWN}, and ` +
          `\`effectCount\` counts up to ${MAX_EFFECTS_COUNTED}. Any further ones are left out of both.`,
      ),
    effectCount: z.int(),
    examples: z
      .array(z.object({ id: z.string(), before: placement.nullable(), after: placement }))
      .describe(`Up to ${MAX_EXAMPLES} of the changes. \`before\` is null for a new device.`),
  })
  .meta({ id: 'PlacementReceipt', description: 'What a change of groups or labels did, or in a dry run would do.' });
export type PlacementReceipt = z.output<typeof placementReceipt>;
