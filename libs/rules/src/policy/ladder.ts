import { advance, describeDevice, type DeviceDescription, type DozeMode, initialState, type TimedInput } from '#doze';
import { DAY_MS } from '../durations.js';
import type { PlainSettings } from './merge.js';

const LADDER_SPAN_MS = DAY_MS;
const MAX_LADDER_STEPS = 1000;
/** Not every timer changes the mode, and some constants give timers that never do. */
const MAX_INSTANTS = 4 * MAX_LADDER_STEPS;

/** A stretch in one mode, timed from the screen going off. */
export interface LadderStep {
  mode: DozeMode;
  startMs: number;
  /** Up to the ladder's end. */
  durationMs: number;
  /** Of a last sleep or window that the ladder's end cuts short: its whole length, or null if it never ends. */
  fullDurationMs?: number | null;
}

/** A switch of a schedule, timed from the screen going off. */
export interface LadderSwitch {
  afterMs: number;
  settings: PlainSettings;
}

/** Disabling wakes both machines, so it goes first: the one that is enabled can then rest. */
function flagCommands({ afterMs: t, settings }: LadderSwitch): TimedInput[] {
  return (['deep', 'light'] as const)
    .map((mode) => ({ mode, isOn: settings[`${mode}Enabled`] ?? true }))
    .sort((one, other) => Number(one.isOn) - Number(other.isOn))
    .map(({ mode, isOn }) => ({ t, type: 'command', name: isOn ? 'enable' : 'disable', mode }));
}

/** The sleeps and windows of a device that lies still and unplugged for a day, with no work to do. */
export function ladderOf(
  settings: PlainSettings,
  description: DeviceDescription,
  switches: readonly LadderSwitch[] = [],
): LadderStep[] {
  let device = describeDevice({ ...description, constants: settings.constants });
  const flags = { deepEnabled: settings.deepEnabled ?? true, lightEnabled: settings.lightEnabled ?? true };
  const ahead = [...switches];
  const screenOff: TimedInput = { t: 0, type: 'screen', on: false };
  const starts: Pick<LadderStep, 'mode' | 'startMs'>[] = [{ mode: 'none', startMs: 0 }];

  // Timer by timer, so that millisecond timers cost no more than the steps that are kept.
  let step = advance(device, { ...initialState(device), ...flags }, [screenOff], 0);
  let endMs = 0;
  for (let count = 0; count < MAX_INSTANTS; count++) {
    for (const { mode, t } of step.transitions) if (mode !== starts.at(-1)?.mode) starts.push({ mode, startMs: t });
    // It goes on until a step begins beyond its end, which tells how long the one before really is.
    if (starts.length > MAX_LADDER_STEPS + 1 || (starts.at(-1)?.startMs ?? 0) >= LADDER_SPAN_MS) break;
    const dueMs = Math.min(...step.state.timers.map((timer) => timer.dueAt));
    const switched = (ahead[0]?.afterMs ?? Infinity) < dueMs ? ahead.shift() : undefined;
    endMs = switched?.afterMs ?? dueMs;
    if (endMs === Infinity) break;
    if (switched) device = describeDevice({ ...description, constants: switched.settings.constants });
    step = advance(device, step.state, switched ? flagCommands(switched) : [], endMs);
  }
  return starts
    .map(({ mode, startMs }, index) => {
      const untilMs = starts[index + 1]?.startMs ?? endMs;
      const cut = { mode, startMs, durationMs: Math.min(untilMs, LADDER_SPAN_MS) - startMs };
      if (untilMs <= LADDER_SPAN_MS || mode === 'none') return cut;
      return { ...cut, fullDurationMs: index + 1 < starts.length ? untilMs - startMs : null };
    })
    .filter(({ durationMs }) => durationMs > 0)
    .slice(0, MAX_LADDER_STEPS);
}
