// A device that reports its mode needs a truth to report: the engine, run with timers as inexact as Android's.

import {
  applyInput,
  describeDevice,
  fireNextTimer,
  initialState,
  modeOf,
  moveClock,
  type DeviceDescription,
  type DozeMode,
  type Input,
  type MachineState,
  type Timer,
} from '#doze';
import type { DeviceEventBody } from '#timeline';
import { MINUTE_MS, type Day, type Happening } from './day.js';

/** From Android 12 most timers may run a minute late, and deep idle may end a minute early. */
const MAX_DRIFT_MS = 55_000;

export interface Outgoing extends Happening {
  /** When the device has the network to send it. */
  sendAt: number;
}

function isInput(body: DeviceEventBody): body is Input {
  return ['screen', 'charge', 'motion', 'network'].includes(body.type);
}

/** A day that begins with the screen coming on, with `observed` events added and all held back during idle. */
export function withReports(description: DeviceDescription, day: Day): Outgoing[] {
  const device = describeDevice(description);
  const machine = initialState(device, day.startsAt);
  const events: Outgoing[] = [];
  let sent = 0;
  let reported: DozeMode | undefined;
  let knownTimers = machine.timers;

  function endStep(): void {
    machine.timers = machine.timers.map((timer) =>
      knownTimers.includes(timer) ? timer : drifted(timer, machine, day),
    );
    knownTimers = machine.timers;
    const mode = modeOf(machine);
    if (mode !== reported) events.push({ at: machine.now, body: { type: 'observed', mode }, sendAt: day.endsAt });
    reported = mode;
    if (machine.restriction !== 'none') return;
    for (const event of events.slice(sent)) event.sendAt = machine.now;
    sent = events.length;
  }

  function runUntil(time: number): void {
    while (fireNextTimer(machine, device, time) !== null) endStep();
    moveClock(machine, time);
  }

  for (const { at, body } of day.happenings) {
    runUntil(at);
    events.push({ at, body, sendAt: day.endsAt });
    if (isInput(body)) applyInput(machine, device, body);
    endStep();
  }
  runUntil(day.endsAt - 1);
  return events;
}

function drifted(timer: Timer, { now, deep }: MachineState, { random }: Day): Timer {
  if (timer.dueAt - now <= MINUTE_MS) return timer;
  const direction = timer.name === 'deep' && deep === 'IDLE' ? -1 : 1;
  return { ...timer, dueAt: timer.dueAt + direction * random.between(0, MAX_DRIFT_MS) };
}
