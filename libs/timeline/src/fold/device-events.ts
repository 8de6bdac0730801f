import { adoptEndOfSleep, adoptReport, applyInput, modeOf, reasonOfReport, type Input } from '#doze';
import { watchClock } from '../basis/clock.js';
import type { DeviceEventBody, Profile, TimelineEvent } from '../events/event.js';
import { runCommandNow } from './admin-events.js';
import type { Checkpoint } from './checkpoint.js';
import { deviceAsShown, followRest, learnFromReport, noteEntry, noteWakefulness } from './learning.js';
import { boot, changeSetup, startAfresh } from './lifecycle.js';
import { record, type Run } from './run.js';
import { afterProfile } from './schedule.js';
import { apiOf } from './setup.js';
import { halt, passTime, setHolding } from './time.js';

type Report = Extract<DeviceEventBody, { type: 'observed' }>;

/** Applies an event that the device sent. If it also starts or boots the device, all of that is one step. */
export function applyDeviceEvent(run: Run, event: TimelineEvent<DeviceEventBody>): void {
  const { state } = run;
  const { at, source, body } = event;
  passTime(run, at);
  const { machine, lastEventAt, status, setup, reporting } = state;
  const isRunning = status === 'running';
  state.clock = watchClock(state.clock, event, { machine, lastEventAt, isRunning, model: setup.profile.model });
  noteAgent(state, source);
  state.lastEventAt = at;
  state.timerSteps = 0;

  const wasInUse = reporting?.mode === 'none' && machine.deep === 'ACTIVE' && (machine.screenOn || machine.charging);
  noteWakefulness(state, body);
  takeStep(run, event);
  followRest(state, body, wasInUse);
}

function noteAgent(state: Checkpoint, source: string | null): void {
  if (source === 'agent' || source?.startsWith('bridge-')) {
    state.hasAgent = true;
    state.agentSpokeAt = undefined;
  } else if (state.hasAgent) {
    state.agentSpokeAt ??= state.lastEventAt ?? undefined;
  }
}

function takeStep(run: Run, event: TimelineEvent<DeviceEventBody>): void {
  const { state } = run;
  const { at, body } = event;
  if (body.type === 'shutdown' || body.type === 'signOff') {
    if (state.status === 'unstarted' || state.status === 'signedOff') startAfresh(state);
    halt(state, body.type === 'shutdown' ? 'off' : 'signedOff');
    return record(run, body.type === 'shutdown' ? 'shutdown' : 'signed off');
  }

  if (body.type !== 'boot') meetSource(run, event);
  const changesLevel = body.type === 'profile' && applyProfile(state, at, body);
  const beginning = begin(state, body.type === 'boot' || changesLevel);
  const unbroken = countSeq(state, event);

  switch (body.type) {
    case 'observed':
      return applyReport(run, { ...event, body });
    case 'profile':
    case 'boot':
    case 'heartbeat':
    case 'whitelist':
    case 'packageRemoved':
      return record(run, beginning ?? body.type);
    default: {
      const modeBefore = modeOf(state.machine);
      const reason = applyDeviceInput(state, body, unbroken);
      return record(run, reason, state.reporting !== null && modeOf(state.machine) !== modeBefore);
    }
  }
}

/**
 * An input from a source that does not report ends the reporting of another, which may be gone. Two sources that both
 * report, such as an agent and a bridge, take turns instead: each would otherwise let loose the timers that the other holds.
 */
function meetSource(run: Run, { source, body }: TimelineEvent<DeviceEventBody>): void {
  const { state } = run;
  const { reporting, formerReporter } = state;
  if (!reporting || reporting.source === source) return;
  if (body.type !== 'observed' && formerReporter?.source === source) return;
  state.formerReporter = { source: reporting.source };
  if (body.type === 'observed') return;
  state.reporting = null;
  setHolding(run, 'nothing');
}

function applyReport(run: Run, { seq, source, body: { mode, endsAt } }: TimelineEvent<Report>): void {
  const { state } = run;
  const before = state.reporting;
  const reason = reasonOfReport(state.machine, mode);
  learnFromReport(state, mode);
  const device = deviceAsShown(state);
  adoptReport(state.machine, device, mode);
  // A report without a number, as from a dump, is no gap in its source's count.
  const counted = before?.source === source ? before.nextSeq : null;
  state.reporting = { source, mode, nextSeq: seq === null ? counted : seq + 1 };
  record(run, reason, true);
  if (mode === 'light' || mode === 'deep') noteEntry(state, mode, before?.mode);

  const { sleep } = state;
  if (endsAt === undefined || sleep?.mode !== mode || state.machine.restriction !== mode) return;
  adoptEndOfSleep(state.machine, device, endsAt);
  // How far a timer strays depends on its length, and a sleep may have begun long before the first word of it.
  const lengthMs = Math.max(sleep.lengthMs ?? 0, endsAt - sleep.since);
  state.sleep = { ...sleep, lengthMs, endsAt: Math.max(endsAt, sleep.since) };
}

/** Starts or boots the device if the event calls for it, and says which. */
function begin(state: Checkpoint, boots: boolean): 'start' | 'boot' | null {
  if (state.status === 'unstarted' || state.status === 'signedOff') {
    startAfresh(state);
    return 'start';
  }
  if (state.status === 'running' && !boots) return null;
  boot(state);
  return 'boot';
}

/** Gives whether the level changes. */
function applyProfile(state: Checkpoint, at: number, profile: Profile): boolean {
  const api = apiOf(state.setup);
  state.firstProfileAt ??= at;
  changeSetup(state, afterProfile(state.setup, profile), profile);
  return apiOf(state.setup) !== api;
}

/** Gives whether the device's count runs unbroken from its last report to this event. */
function countSeq(state: Checkpoint, { seq, source }: TimelineEvent): boolean {
  if (state.reporting?.source !== source || seq === null) return false;
  const unbroken = seq === state.reporting.nextSeq;
  state.reporting = { ...state.reporting, nextSeq: unbroken ? seq + 1 : null };
  return unbroken;
}

function applyDeviceInput(state: Checkpoint, input: Input, unbroken: boolean): string {
  if (input.type === 'command') return runCommandNow(state, input);

  // Some devices light the screen without leaving Doze, and one that leaves will say so. After a gap in the count that
  // report may be the one that was lost, so screen and charger act again.
  const muted = unbroken && state.reporting?.mode !== 'none';
  if (muted && input.type === 'screen') state.machine.screenOn = input.on;
  else if (muted && input.type === 'charge') state.machine.charging = input.plugged;
  else return applyInput(state.machine, deviceAsShown(state), input);
  return input.type;
}
