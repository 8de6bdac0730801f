import { toIso, type Device, type ForecastRow, type LoggedEvent } from '#contract';
import type { StoredDevice } from '#store/devices';
import type { Arrival } from '#store/timelines';
import { apiOf, outlookOf, type Moment, type Row } from '#timeline';

/** A stored device as the API shows it, advanced to now. */
export function viewDevice({ id, group, labels, ledger }: StoredDevice, { now, silenceMs }: Moment): Device {
  const outlook = outlookOf(ledger.checkpoint, Math.max(now, ledger.recordedThrough), silenceMs);
  const { setup, row, reporting, lastEventAt } = outlook.state;
  const window = outlook.nextWindow;
  return {
    id,
    group,
    labels,
    api: apiOf(setup),
    assumed: setup.profile.api === undefined,
    model: setup.profile.model ?? null,
    manufacturer: setup.profile.manufacturer ?? null,
    deep: row?.deep ?? null,
    light: row?.light ?? null,
    mode: outlook.mode,
    since: toIso(row?.at ?? null),
    reason: row?.reason ?? null,
    presence: outlook.presence,
    reporting: reporting !== null,
    lastEventAt: toIso(lastEventAt),
    nextTransitionAt: toIso(outlook.nextTransitionAt),
    nextWindow: window && { at: toIso(window.at), earliest: toIso(window.earliest), latest: toIso(window.latest) },
  };
}

export function viewRow({ at, deep, light, mode, reason }: Row): ForecastRow {
  return { at: toIso(at), deep, light, mode, reason };
}

export function viewEvent({ at, seq, source, body, receivedAt }: Arrival): LoggedEvent {
  const times = body.type === 'alarmClock' ? { ringsAt: toIso(body.ringsAt) } : {};
  return { at: toIso(at), seq, source, ...body, ...times, receivedAt: toIso(receivedAt) };
}
