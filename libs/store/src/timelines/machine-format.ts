// The stored form of the machines' state. Positions and bits are part of the format: add at the end only.

import { DEEP_STATES, LIGHT_STATES, TIMER_NAMES, type MachineState, type Timer } from '#doze';
import { after, decodeWord, since, type Packed } from './packing.js';

const RESTRICTIONS = ['none', 'light', 'deep'] as const;
const HOLDINGS = ['nothing', 'windows', 'modeChanges'] as const;

export function packMachine(state: MachineState) {
  const flags = [
    state.screenOn,
    state.charging,
    state.online,
    state.locked,
    state.jobs,
    state.alarms,
    state.saver,
    state.saverCameInIdle,
    state.emergency,
    state.forced,
    state.deepEnabled,
    state.lightEnabled,
    state.motionArmed,
    state.checking,
    state.still,
    state.located,
    state.networkFixTaken,
    state.deepHeld,
    state.lightHeld,
  ];
  return [
    state.now,
    DEEP_STATES.indexOf(state.deep),
    LIGHT_STATES.indexOf(state.light),
    RESTRICTIONS.indexOf(state.restriction),
    HOLDINGS.indexOf(state.holding),
    flags.reduce((bits, flag, index) => (flag ? bits | (1 << index) : bits), 0),
    state.timers.map(({ name, dueAt }) => [TIMER_NAMES.indexOf(name), dueAt - state.now] as const),
    since(state.now, state.alarmAt),
    state.inactiveWaitMs,
    state.nextIdleMs,
    state.nextWindowMs,
    state.nextLightMs,
    state.budgetMs,
    since(state.now, state.windowStart),
    state.releasesAwaited,
  ] as const;
}

export function unpackMachine(packed: Packed<typeof packMachine>): MachineState {
  const [now] = packed;
  const flag = (index: number): boolean => (packed[5] & (1 << index)) !== 0;
  return {
    now,
    deep: decodeWord(DEEP_STATES, packed[1]),
    light: decodeWord(LIGHT_STATES, packed[2]),
    restriction: decodeWord(RESTRICTIONS, packed[3]),
    timers: packed[6].map(([name, inMs]): Timer => ({ name: decodeWord(TIMER_NAMES, name), dueAt: now + inMs })),
    screenOn: flag(0),
    charging: flag(1),
    online: flag(2),
    locked: flag(3),
    jobs: flag(4),
    alarms: flag(5),
    saver: flag(6),
    saverCameInIdle: flag(7),
    emergency: flag(8),
    alarmAt: after(now, packed[7]),
    forced: flag(9),
    deepEnabled: flag(10),
    lightEnabled: flag(11),
    inactiveWaitMs: packed[8],
    nextIdleMs: packed[9],
    nextWindowMs: packed[10],
    motionArmed: flag(12),
    checking: flag(13),
    still: flag(14),
    located: flag(15),
    networkFixTaken: flag(16),
    nextLightMs: packed[11],
    budgetMs: packed[12],
    windowStart: after(now, packed[13]),
    releasesAwaited: packed[14],
    releasesQueued: 0,
    holding: decodeWord(HOLDINGS, packed[4]),
    deepHeld: flag(17),
    lightHeld: flag(18),
  };
}
