import {
  addExceptIdleEntry,
  CommandError,
  controlCommand,
  RESET_BATTERY,
  RESET_EXCEPT_IDLE,
  setSystemEntry,
  setUserEntry,
  UNPLUG_BATTERY,
  writeConfigValue,
  writeConstantsString,
  type ShellCommand,
} from '#android/shell';
import { traitsOf, type Command } from '#doze';
import { idOf, isConstantStore, type Actual } from './settings.js';
import type { Target } from './targets.js';

export type Attempt = { command: ShellCommand } | { refusal: string };

/** One command and the changes that it makes, or why there can be no such command. */
export type Write = Attempt & { changes: Group };
type Group = [Target, ...Target[]];

export function attempt(makeCommand: () => ShellCommand): Attempt {
  try {
    return { command: makeCommand() };
  } catch (error) {
    if (error instanceof CommandError) return { refusal: error.message };
    throw error;
  }
}

const dropsExceptIdle = ({ place, value }: Target): boolean => place === 'exceptIdle' && value === null;

function groupOf(change: Target): string {
  if (dropsExceptIdle(change)) return 'reset';
  return isConstantStore(change.place) && change.place !== 'device_config' ? change.place : idOf(change);
}

/** A reset would undo additions. Disabling one machine wakes both, and only enabling lets them rest again. */
function goesFirst(change: Target): boolean {
  return dropsExceptIdle(change) || (change.place === 'flag' && change.value === 'false');
}

function flagCommand({ key, value }: Target, api: number): Command {
  // API 23 has no `unforce`, and there `enable` ends forcing.
  if (key === 'forced') return { name: traitsOf(api).marshmallow ? 'enable' : 'unforce' };
  return { name: value === 'true' ? 'enable' : 'disable', mode: key === 'deepEnabled' ? 'deep' : 'light' };
}

function commandFor(changes: Group, { identity: { api }, stores }: Actual): ShellCommand {
  const [{ place, key, value }] = changes;
  switch (place) {
    case 'user':
      return setUserEntry(key, value !== null);
    case 'system':
      return setSystemEntry(api, key, value !== null);
    case 'exceptIdle':
      return value === null ? RESET_EXCEPT_IDLE : addExceptIdleEntry(api, key);
    case 'flag':
      return controlCommand(api, flagCommand(changes[0], api));
    case 'battery':
      return value === null ? RESET_BATTERY : UNPLUG_BATTERY;
    case 'device_config':
      return writeConfigValue(key, value);
    default: {
      const stored = stores[place];
      if (typeof stored !== 'object') throw new CommandError(`${place} cannot be read.`);
      return writeConstantsString(place, stored, new Map(changes.map((change) => [change.key, change.value])));
    }
  }
}

/** The commands that make the changes, in the order to run them. */
export function writesFor(changes: Target[], actual: Actual): Write[] {
  const groups = new Map<string, Group>();
  for (const change of changes.toSorted((a, b) => Number(goesFirst(b)) - Number(goesFirst(a)))) {
    const group = groups.get(groupOf(change));
    groups.set(groupOf(change), group ? [...group, change] : [change]);
  }
  return [...groups.values()].map((group) => ({ changes: group, ...attempt(() => commandFor(group, actual)) }));
}
