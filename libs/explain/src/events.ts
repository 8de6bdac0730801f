import { DAY_MS, type Fact, type Recording } from '#android';
import { eventsOfRequest, type DeviceEventBody, type Profile } from '#timeline';
import type { Excerpt } from '#timeline/agreement';
import type { Interpretation } from './interpret.js';

type Unnumbered = (Fact | Extract<DeviceEventBody, { type: 'profile' | 'whitelist' | 'heartbeat' | 'signOff' }>) & {
  at: number;
};
export type FileEvent = Unnumbered & { seq: number };

/** Well inside the time after which a device counts as silent. A file shows that it was running, even if unchanged. */
const HEARTBEAT_MS = DAY_MS;
/** A gap that would take more than are left of these stays as silence. */
const MAX_HEARTBEATS = 366;

function recordedEvents({ facts, endMs }: Recording): Unnumbered[] {
  const events: Unnumbered[] = [];
  let isOff = false;
  let beatsLeft = MAX_HEARTBEATS;
  const bridgeTo = (at: number): void => {
    const lastAt = events.at(-1)?.at ?? at;
    const beats = Math.ceil((at - lastAt) / HEARTBEAT_MS) - 1;
    if (isOff || beats < 1 || beats > beatsLeft) return;
    beatsLeft -= beats;
    for (let beat = 1; beat <= beats; beat++) events.push({ type: 'heartbeat', at: lastAt + beat * HEARTBEAT_MS });
  };
  for (const { atMs, ...fact } of facts) {
    // Any event would boot a device that is off, and a history goes on for a moment after SHUTDOWN.
    if (isOff && fact.type !== 'boot') continue;
    bridgeTo(atMs);
    events.push({ at: atMs, ...fact });
    isOff = fact.type === 'shutdown';
  }
  if (!isOff && endMs > (events.at(-1)?.at ?? endMs)) {
    bridgeTo(endMs);
    events.push({ type: 'heartbeat', at: endMs });
  }
  return events;
}

/** Lists that are cut off would look as if entries had been removed, so they are not reported. */
function whitelistEvents({ contents: { whitelist, dump, partial } }: Interpretation, at: number): Unnumbered[] {
  if (!whitelist || (dump?.partial ?? partial)) return [];
  const { system, exceptIdle, user } = whitelist;
  return [
    { type: 'whitelist', ...(system && { system }), ...(exceptIdle && { exceptIdle }), ...(user && { user }), at },
  ];
}

/** A file as the events that its device would have sent, numbered without a gap. */
export function eventsOf(interpretation: Interpretation, profile: Profile = interpretation.profile): FileEvent[] {
  const { recording, takenMs } = interpretation;
  const recorded = recording ? recordedEvents(recording) : [];
  const [from, to] = [recorded[0]?.at ?? takenMs, recorded.at(-1)?.at ?? takenMs];
  const lists = recorded.at(-1)?.type === 'shutdown' ? [] : whitelistEvents(interpretation, to);
  const events = [...recorded, ...lists].map((event, index) => ({ seq: index + 1, ...event }));
  return Object.keys(profile).length > 0 ? [{ type: 'profile', ...profile, at: from, seq: 0 }, ...events] : events;
}

/** The file as the model takes it. `overrides` stand in for what the file says of its device. */
export function excerptOf(interpretation: Interpretation, overrides: Profile = {}): Excerpt {
  const { profile, modelApi, takenMs } = interpretation;
  const events = eventsOfRequest(eventsOf(interpretation, { ...profile, api: modelApi, ...overrides }));
  return { events, until: events.at(-1)?.at ?? takenMs };
}
