export const COMMAND_NAMES = [
  'step',
  'force-idle',
  'force-inactive',
  'force-active',
  'unforce',
  'enable',
  'disable',
  'motion',
] as const;
export type CommandName = (typeof COMMAND_NAMES)[number];

export const COMMAND_MODES = ['deep', 'light', 'all'] as const;
export type CommandMode = (typeof COMMAND_MODES)[number];

/** A command of `dumpsys deviceidle`. The mode defaults to `all` for `enable` and `disable`, otherwise to `deep`. */
export interface Command {
  name: CommandName;
  mode?: CommandMode;
}

/** The words of a command after `dumpsys deviceidle`. A mode is given only to the commands that take one. */
export function commandWords({ name, mode }: Command): string[] {
  if (name === 'enable' || name === 'disable') return [name, mode ?? 'all'];
  if (name === 'step' || name === 'force-idle') return [name, mode === 'light' ? 'light' : 'deep'];
  return [name];
}

export const SENSING_RESULTS = ['stationary', 'moved', 'unknown'] as const;
export type SensingResult = (typeof SENSING_RESULTS)[number];

/** Accelerometer samples, each `[x, y, z]` in m/s². */
export type Reading = readonly (readonly [number, number, number])[];

/** Everything that the outside world can tell the machines. */
export type Input =
  | { type: 'screen'; on: boolean }
  | { type: 'charge'; plugged: boolean }
  | { type: 'lock'; locked: boolean }
  | { type: 'network'; connected: boolean }
  | { type: 'motion' }
  | { type: 'sensing'; result?: SensingResult; first?: Reading; second?: Reading }
  | { type: 'location'; provider: 'gps' | 'network' | 'fused'; accuracy: number }
  | { type: 'work'; jobs?: boolean; alarms?: boolean }
  | { type: 'alarmClock'; ringsAt: number | null }
  | { type: 'exitIdle' }
  | { type: 'batterySaver'; on: boolean }
  | { type: 'emergencyCall'; active: boolean }
  | ({ type: 'command' } & Command);
