import type { DozeMode } from '#doze';

/** Something that happened on a device, in the words of the event protocol. */
export type Fact =
  | { type: 'screen'; on: boolean }
  | { type: 'charge'; plugged: boolean }
  | { type: 'network'; connected: boolean }
  | { type: 'batterySaver'; on: boolean }
  | { type: 'motion' }
  | { type: 'boot' }
  | { type: 'shutdown' }
  | { type: 'observed'; mode: DozeMode };

const MOTION_REASONS = new Set(['motion', 'non_stationary', 'sense_motion']);

/** Android records motion only as the reason that it gives for becoming active. */
export function isMotionReason(reason: string): boolean {
  return MOTION_REASONS.has(reason);
}
