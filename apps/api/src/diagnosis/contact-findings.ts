// What stands out about a live device's contact. Its events cannot tell this, so a file has none of these findings.

import type { Finding } from '#contract';
import type { StoredDevice } from '#store/devices';
import { contactOf, heartbeatMsOf, isImported, outlookOf, type Moment, type TimelineEvent } from '#timeline';
import { about, count } from '#timeline/findings';

/** An older rejection is no longer news. */
const REJECTION_STANDS_OUT_MS = 86_400_000;

/** When the device turned silent, if it is. One that has signed off, as an imported file does, owes no word. */
export function silentSinceOf({ deviceState: { checkpoint }, hearing }: StoredDevice, moment: Moment): number | null {
  const { contact, silentAt } = contactOf(checkpoint, hearing, moment);
  return contact === 'silent' && checkpoint.status !== 'signedOff' ? silentAt : null;
}

export function silent(device: StoredDevice, moment: Moment): Finding | null {
  const { heardAt } = device.hearing;
  if (heardAt === null || silentSinceOf(device, moment) === null) return null;
  const heartbeatMs = heartbeatMsOf(device.deviceState.checkpoint, moment);
  return {
    code: 'silent',
    severity: 'problem',
    title: 'The device has gone silent',
    evidence:
      `It was last heard ${about(moment.now - heardAt)} ago, and is expected every ${about(heartbeatMs)}. ` +
      'Doze does not explain that, so its mode since then is a guess.',
    remedy:
      'Check its battery and its network, and that whatever sends its events still runs. If it means to speak less ' +
      'often, give heartbeatMs in its profile.',
  };
}

/** Every imported file ends with a sign-off, and its diagnosis stays that of the file. */
function signedOff(device: StoredDevice, events: readonly TimelineEvent[], moment: Moment): Finding | null {
  const { checkpoint } = device.deviceState;
  if (checkpoint.status !== 'signedOff' || contactOf(checkpoint, device.hearing, moment).contact !== 'silent')
    return null;
  const signOff = events.findLast(({ body }) => body.type === 'signOff');
  if (!signOff || isImported(signOff.source)) return null;
  return {
    code: 'silent',
    severity: 'notice',
    title: 'The device has signed off',
    evidence: `That was ${about(moment.now - signOff.at)} ago. It counts as silent, and its mode since then is unknown.`,
    remedy: 'Start whatever sent its events again. If the device is gone for good, delete it.',
  };
}

function overdue({ deviceState }: StoredDevice, { now, silenceMs }: Moment): Finding | null {
  const present = Math.max(now, deviceState.recordedThrough);
  const { missedWindow } = outlookOf(deviceState.checkpoint, present, silenceMs);
  if (!missedWindow) return null;
  return {
    code: 'overdue',
    severity: 'problem',
    title: 'It has missed its window',
    evidence: `Its window should have opened at least ${about(present - missedWindow.latest)} ago, and the device has not told of one.`,
    remedy: 'It may have no network, or sleep for longer than its constants say. Its next event ends this.',
  };
}

function eventsRejected({ lastRejection }: StoredDevice, { now }: Moment): Finding | null {
  if (!lastRejection || now - lastRejection.at > REJECTION_STANDS_OUT_MS) return null;
  const { at, reason, count: total } = lastRejection;
  return {
    code: 'events-rejected',
    severity: 'problem',
    title: 'Some of its events are rejected',
    evidence: `${count(total, 'event')} so far, the last ${about(Math.max(now - at, 0))} ago: ${reason}.`,
    remedy: "Its state leaves those events out. Set the device's clock, or correct what it sends.",
  };
}

/** These come before all other findings, since they say how far the rest can be trusted. */
export function contactFindings(device: StoredDevice, events: readonly TimelineEvent[], moment: Moment): Finding[] {
  const absence = silent(device, moment) ?? signedOff(device, events, moment) ?? overdue(device, moment);
  return [absence, eventsRejected(device, moment)].filter((finding) => finding !== null);
}
