// How release 0.1.0 stored a checkpoint: as JSON arrays, with times counted from the machines' own now.

import { DEEP_STATES, LIGHT_STATES, TIMER_NAMES, type MachineState } from '#doze';
import {
  ASSUMED_SETUP,
  emptyCheckpoint,
  emptyDeviceState,
  STATUSES,
  type Checkpoint,
  type Reporting,
  type Setup,
} from '#timeline';
import { after, unpackTransition } from '../feed/transition-format.js';
import { checkVersion, memberOf, packState, unlessDamaged, unpackState } from '../packing/index.js';

type Offset = number | null;

// prettier-ignore
type StoredMachine = [
  now: number, deep: number, light: number, restriction: number, holding: number, flags: number, timers: [number, number][],
  alarmAt: Offset, inactiveWaitMs: number, nextIdleMs: number, nextWindowMs: number, nextLightMs: number, budgetMs: number,
  windowStart: Offset, releasesAwaited: number,
];
// prettier-ignore
type StoredSleep = [
  isDeep: number, since: number, lengthMs: number | null, rung: number, observed: number, afterWindowAt: Offset, seenWhole?: number,
];
// prettier-ignore
type StoredCheckpoint = [
  version: number, status: number, machine: StoredMachine, newestAt: Offset, newestSeq: number | null, lastEventAt: Offset,
  firstProfileAt: Offset, timerSteps: number, reporting: [Reporting['source'], Reporting['mode'], Reporting['nextSeq']] | null,
  unconfirmed: Checkpoint['unconfirmed'], pendingCommands: string[], learnedIdleMs: number | null,
  transition: Parameters<typeof unpackTransition>[0] | null, modeSince: number, sleep: StoredSleep | null, darkSince: Offset,
  reachedLight: number, reachedDeep: number,
];
// prettier-ignore
type StoredLedger = [
  checkpoint: StoredCheckpoint, recordedThrough: number, forecastCount: number, eventCount: number, sinceSnapshot: number,
  horizonAt: number | null,
];

// prettier-ignore
const FLAGS = [
  'screenOn', 'charging', 'online', 'locked', 'jobs', 'alarms', 'saver', 'saverCameInIdle', 'emergency', 'forced', 'deepEnabled',
  'lightEnabled', 'motionArmed', 'checking', 'still', 'located', 'networkFixTaken', 'deepHeld', 'lightHeld',
] as const;

function machineOf(stored: StoredMachine): MachineState {
  const [now] = stored;
  const machine: MachineState = {
    ...emptyCheckpoint().machine,
    now,
    deep: memberOf(DEEP_STATES, stored[1]),
    light: memberOf(LIGHT_STATES, stored[2]),
    restriction: memberOf(['none', 'light', 'deep'] as const, stored[3]),
    holding: memberOf(['nothing', 'windows', 'modeChanges'] as const, stored[4]),
    timers: stored[6].map(([name, inMs]) => ({ name: memberOf(TIMER_NAMES, name), dueAt: now + inMs })),
    alarmAt: after(now, stored[7]),
    inactiveWaitMs: stored[8],
    nextIdleMs: stored[9],
    nextWindowMs: stored[10],
    nextLightMs: stored[11],
    budgetMs: stored[12],
    windowStart: after(now, stored[13]),
    releasesAwaited: stored[14],
  };
  for (const [bit, name] of FLAGS.entries()) machine[name] = (stored[5] & (1 << bit)) !== 0;
  return machine;
}

function checkpointOf(stored: StoredCheckpoint, setup: string | null): Checkpoint {
  checkVersion('Stored device state', stored[0], 1);
  const machine = machineOf(stored[2]);
  const { now } = machine;
  const [reporting, sleep] = [stored[8], stored[14]];
  return {
    ...emptyCheckpoint(),
    status: memberOf(STATUSES, stored[1]),
    setup: setup === null ? ASSUMED_SETUP : (JSON.parse(setup) as Setup),
    machine,
    newestAt: after(now, stored[3]),
    newestSeq: stored[4],
    lastEventAt: after(now, stored[5]),
    firstProfileAt: after(now, stored[6]),
    timerSteps: stored[7],
    reporting: reporting && { source: reporting[0], mode: reporting[1], nextSeq: reporting[2] },
    unconfirmed: stored[9],
    pendingCommands: stored[10],
    learnedIdleMs: stored[11],
    transition: stored[12] && unpackTransition(stored[12], now),
    modeSince: now + stored[13],
    sleep: sleep && {
      mode: sleep[0] ? 'deep' : 'light',
      since: now + sleep[1],
      lengthMs: sleep[2],
      rung: sleep[3],
      observed: sleep[4] === 1,
      afterWindowAt: after(now, sleep[5]),
      seenWhole: sleep[6] === 1,
    },
    darkSince: after(now, stored[15]),
    reachedLight: stored[16] === 1,
    reachedDeep: stored[17] === 1,
  };
}

/** Throws for JSON of the right shape and the wrong types, which would otherwise stop the conversion when it is written. */
function packable<State extends { checkpoint: Checkpoint }>(state: State): State {
  unpackState(packState({ ...emptyDeviceState(), ...state }), state.checkpoint.setup, null);
  return state;
}

/** A row of `snapshots`. Null if it is damaged. */
export function readSnapshot(text: string, setup: string | null): Checkpoint | null {
  return unlessDamaged(
    () => packable({ checkpoint: checkpointOf(JSON.parse(text) as StoredCheckpoint, setup) }).checkpoint,
  );
}

/** A device's own state. Null if it is damaged. */
export function readLedger(text: string, setup: string | null) {
  return unlessDamaged(() => {
    const [stored, recordedThrough, , eventCount, , horizonAt] = JSON.parse(text) as StoredLedger;
    const checkpoint = checkpointOf(stored, setup);
    return packable({ checkpoint, recordedThrough: checkpoint.machine.now + recordedThrough, eventCount, horizonAt });
  });
}
