import type { Schemas } from '#client';
import { HOUR_MS } from '#rules';
import { client } from '../../api/client.js';
import { take } from '../../api/queries.js';
import type { Period } from '../../ui/period.js';

/** The most rows, and the most events, that a timeline draws. */
export const MAX_DRAWN = 5000;
const MAX_FORECAST_HOURS = 72;
const MAX_DIAGNOSIS_HOURS = 720;

/** The inputs that hold until the next event of their type. */
const LASTING_INPUTS = ['screen', 'charge', 'network'] as const;

export interface History {
  fromMs: number;
  /** Where the record ends and any forecast begins. */
  endMs: number;
  toMs: number;
  /** Whether `endMs` is the present. */
  live: boolean;
  /** Whether the start was cut off at `MAX_DRAWN`. */
  cut: boolean;
  /** Both oldest first, beginning with what was in force at `fromMs`. */
  rows: Schemas['TimelineRow'][];
  events: Schemas['LoggedEvent'][];
  forecast: Schemas['ForecastRow'][];
  nextWindow: Schemas['NextWindow'] | null;
  /** Those of the present, if the period reaches it. */
  doubts: Schemas['Doubt'][];
  compared: Schemas['Diagnosis']['timelines'];
}

const iso = (atMs: number) => new Date(atMs).toISOString();

function frameOf(device: Schemas['Device'], period: Period, nowMs: number) {
  // A device that has gone silent, as an imported one has, shows its last stretch of data and not an empty day.
  const silentSinceMs = device.mode === 'unknown' && device.lastEventAt ? Date.parse(device.lastEventAt) : undefined;
  const wantedEndMs = period.toMs ?? silentSinceMs ?? nowMs;
  const live = wantedEndMs >= nowMs;
  const toWindowMs = device.nextWindow ? Date.parse(device.nextWindow.latest) - nowMs : 0;
  const aheadMs = Math.min(
    Math.max(period.lengthMs / 4, toWindowMs * 1.1),
    period.lengthMs,
    MAX_FORECAST_HOURS * HOUR_MS,
  );
  const endMs = Math.min(wantedEndMs, nowMs);
  return { live, fromMs: wantedEndMs - period.lengthMs, endMs, toMs: live ? Math.round(endMs + aheadMs) : endMs };
}

/** All that a device's timeline shows of a period. */
export async function readHistory(id: string, period: Period, signal: AbortSignal): Promise<History> {
  const path = { id };
  const device = await client.get('/v1/devices/{id}', { path, signal });
  const { live, fromMs, endMs, toMs } = frameOf(device, period, Date.now());
  const within = { from: iso(fromMs), to: live ? undefined : iso(endMs + 1), order: 'newest' } as const;
  const before = { to: iso(fromMs), order: 'newest', limit: 1 } as const;
  const lookBackHours = (Date.parse(device.lastEventAt ?? iso(endMs)) - fromMs) / HOUR_MS;
  const hours = Math.min(Math.max(Math.ceil(lookBackHours), 1), MAX_DIAGNOSIS_HOURS);
  const ahead = { hours: (toMs - endMs) / HOUR_MS, limit: 1000 };

  const [rows, events, forecast, diagnosis, rowBefore, ...inputsBefore] = await Promise.all([
    take(client.items('/v1/devices/{id}/timeline', { path, query: within, signal }), MAX_DRAWN),
    take(client.items('/v1/devices/{id}/events', { path, query: within, signal }), MAX_DRAWN),
    live ? client.get('/v1/devices/{id}/forecast', { path, query: ahead, signal }) : { items: [] },
    client.get('/v1/devices/{id}/diagnosis', { path, query: { hours }, signal }),
    client.get('/v1/devices/{id}/timeline', { path, query: before, signal }),
    ...LASTING_INPUTS.map((type) =>
      client.get('/v1/devices/{id}/events', { path, query: { ...before, type }, signal }),
    ),
  ]);

  const cutsMs = [rows, events].flatMap((list) => (list.length === MAX_DRAWN ? [Date.parse(list.at(-1)!.at)] : []));
  const allRows = [...rowBefore.items, ...rows.reverse()];
  return {
    // No room is spent on the time before the device's first event.
    fromMs: Math.max(fromMs, ...cutsMs, Math.min(Date.parse(allRows[0]?.at ?? iso(fromMs)), endMs - HOUR_MS / 4)),
    endMs,
    toMs,
    live,
    cut: cutsMs.length > 0,
    rows: allRows,
    events: [...inputsBefore.flatMap(({ items }) => items), ...events.reverse()],
    forecast: forecast.items,
    nextWindow: live ? device.nextWindow : null,
    doubts: live ? device.doubts : [],
    compared: diagnosis.timelines,
  };
}
