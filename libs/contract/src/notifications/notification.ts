import { z } from 'zod';
import { scopeFields, timeOutput } from '../common/index.js';
import { applyReportItem } from '../desired/schemas.js';
import { basisFields } from '../devices/basis.js';
import { contact, presence, timelineRow } from '../devices/schemas.js';

export const NOTIFICATION_TYPES = [
  'device.transition',
  'device.presence',
  'device.changed',
  'timeline.revised',
  'whitelist.changed',
  'device.contact',
] as const;
export const notificationType = z.enum(NOTIFICATION_TYPES).meta({
  id: 'NotificationType',
  description:
    '`device.transition`: a timeline gained a transition. `device.presence` and `device.contact`: that ' +
    'field of a device changed. `device.changed`: a device was added, described, moved or deleted, or its ' +
    "doubts changed. `timeline.revised`: late events changed a timeline's past. `whitelist.changed`: an " +
    'entry changed, or a device reported its lists.',
});
export type NotificationType = z.output<typeof notificationType>;

/** The envelope that the Standard Webhooks specification recommends. The stream uses it too. */
export function message<Type extends string, Data extends z.ZodRawShape>(type: Type, data: Data) {
  return z.object({
    type: z.literal(type),
    timestamp: timeOutput.describe("A transition's own time; otherwise when the change was stored."),
    data: z.object(data),
  });
}

export const subjectFields = {
  deviceId: z.string(),
  group: z.string().nullable().describe("The device's group when the message was made."),
};

const transition = timelineRow
  .omit({ recordedAt: true })
  .meta({ id: 'Transition', description: "One change of a device's state." });
export type Transition = z.output<typeof transition>;

export const MAX_OBSTACLES_IN_A_MESSAGE = 20;

const whitelistValue = z
  .object({ tier: z.string(), reason: z.string().nullable(), expiresAt: timeOutput.nullable() })
  .nullable();

export const notification = z
  .discriminatedUnion('type', [
    message('device.transition', { ...subjectFields, ...transition.shape, previous: transition.nullable() }),
    message('device.presence', {
      ...subjectFields,
      presence,
      previous: presence,
      ...z.object(basisFields).partial().shape,
    }),
    message('device.contact', { ...subjectFields, contact, previous: contact }),
    message('device.changed', {
      ...subjectFields,
      change: z
        .enum(['registered', 'described', 'placed', 'deleted', 'doubts'])
        .describe(
          '`described`: a new level, model or manufacturer. `placed`: a new group or labels. `doubts`: a doubt about its clock, a command or rejected events arose or ended.',
        ),
      doubts: timelineRow.shape.doubts.optional().describe('For `doubts`: those that now hold.'),
    }),
    message('timeline.revised', {
      ...subjectFields,
      from: timeOutput.describe('The timeline before this time is as it was.'),
      current: transition.nullable().describe('Its newest transition.'),
    }),
    message('whitelist.changed', {
      deviceId: z.string().nullable().describe('Null for an entry of the fleet or of a group.'),
      group: z.string().nullable(),
      change: z
        .enum(['set', 'remove', 'expire', 'report'])
        .describe(
          '`set`, `remove` and `expire` are changes of what is wanted, which no device need have applied yet. ' +
            '`report` means that the device sent its own lists or its `obstacles`, and then no entry is named.',
        ),
      obstacles: z
        .array(applyReportItem.omit({ detail: true }))
        .optional()
        .describe(
          `The first ${MAX_OBSTACLES_IN_A_MESSAGE} items of its apply report that it refused or waits for, those ` +
            'of policy included.',
        ),
      package: z.string().optional(),
      scope: scopeFields.scope.optional(),
      scopeName: scopeFields.scopeName.optional(),
      before: whitelistValue.optional(),
      after: whitelistValue.optional(),
    }),
  ])
  .meta({ id: 'Notification', description: 'The data of an event of the stream, and the body of a webhook call.' });
export type Notification = z.output<typeof notification>;
export type NotificationOf<Type extends NotificationType> = Extract<Notification, { type: Type }>;
