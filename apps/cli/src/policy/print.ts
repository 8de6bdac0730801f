import type { Schemas } from '#client';
import { definitionOf, isConstantKey } from '#doze';
import { describeDays, describeHours, formatDuration, phaseAt, presetOf } from '#rules';
import {
  countOf,
  formatTime,
  MODE_COLUMN,
  note,
  print,
  printFields,
  printTable,
  showScope,
  warn,
} from '../common/index.js';

type Settings = Schemas['PolicySettings'];
type Entry = Schemas['ScheduleEntry'];

const LADDER_STEPS_SHOWN = 16;

/** A duration in units, exactly; anything else as it is. */
export function showValue(key: string, value: string | number | boolean): string {
  const isDuration = isConstantKey(key) && definitionOf(key).type === 'duration';
  return isDuration && typeof value === 'number' ? formatDuration(value) : String(value);
}

function pairsOf({ constants, deepEnabled, lightEnabled }: Settings): [string, string][] {
  return Object.entries({ deepEnabled, lightEnabled, ...constants }).flatMap(([key, value]) =>
    value === null ? [] : [[key, showValue(key, value)]],
  );
}

/** On one line, cut short when it is long. */
export function summarise(policy: Settings & { inherit: boolean }, most = 4): string {
  const pairs = [...(policy.inherit ? [] : ['inherit=false']), ...pairsOf(policy).map((pair) => pair.join('='))];
  const rest = pairs.length > most ? [`and ${pairs.length - most} more`] : [];
  const entries = (policy.schedule ?? []).map((entry) => describeEntry(entry, 1));
  return [[...pairs.slice(0, most), ...rest].join(' '), ...entries].filter(Boolean).join('; ') || 'empty';
}

function describeSettings(entry: Entry, most = Infinity): string {
  return presetOf(entry) ?? summarise(entry, most);
}

export function describeEntry(entry: Entry, most = Infinity): string {
  return `${describeHours(entry)}: ${describeSettings(entry, most)}`;
}

function printSchedule(schedule: Entry[], ownCount: number): void {
  const { entries } = phaseAt(schedule, Date.now());
  const rows = schedule.map((entry, index) => ({ ...entry, index }));
  printTable(rows, [
    { header: 'HOURS', value: ({ from, to }) => `${from}-${to}` },
    { header: 'DAYS', value: ({ days }) => describeDays(days) },
    { header: 'ZONE', value: ({ tz }) => tz },
    { header: 'NOW', value: ({ index }) => (entries.includes(index) ? 'in force' : null) },
    { header: 'SET', value: ({ index }) => (index < schedule.length - ownCount ? 'by a wider scope' : 'here') },
    { header: 'SETTINGS', value: (entry) => describeSettings(entry) },
  ]);
}

function printSettings(own: Settings, effective: Settings): void {
  const ownKeys = new Set(pairsOf(own).map(([key]) => key));
  const pairs = pairsOf(effective);
  if (effective.schedule) {
    printSchedule(effective.schedule, own.schedule?.length ?? 0);
    print(pairs.length === 0 ? '\nIn other hours devices keep their own timing.' : '\nIn other hours:\n');
    if (pairs.length === 0) return;
  }
  if (pairs.length === 0) return print('No policy applies: devices keep their own timing.');
  printTable(pairs, [
    { header: 'SETTING', value: ([key]) => key },
    { header: 'VALUE', value: ([, value]) => value },
    { header: 'SET', value: ([key]) => (ownKeys.has(key) ? 'here' : 'by a wider scope') },
  ]);
}

function noteWarnings(warnings: readonly { message: string }[]): void {
  for (const { message } of warnings) warn(message);
}

function describeWiderPilot(pilot: NonNullable<Schemas['Policy']['widerPilots']>[number]): string {
  const side =
    pilot.isIn === undefined ? 'shown here as its devices have it' : `${pilot.isIn ? 'with' : 'without'} this device`;
  return `${pilot.percent}% of ${showScope(pilot)}, ${side}`;
}

export function printPolicy(policy: Schemas['Policy']): void {
  printFields({
    Scope: showScope(policy),
    Revision: policy.revision === null ? undefined : `${policy.revision}, of ${formatTime(policy.updatedAt)}`,
    Pilot: policy.rest && `for ${policy.percent}% of its devices`,
    'The rest keep': policy.rest && summarise(policy.rest),
    'Wider pilots': policy.widerPilots?.map(describeWiderPilot).join('; '),
    Inherits: policy.inherit ? undefined : 'no',
  });
  print();
  printSettings(policy, policy.effective);
  noteWarnings(policy.warnings);
}

export function printPreview(
  { policy, effective, ladder, api, devices, pilotDevices, warnings }: Schemas['PolicyCheck'],
  at: string,
): void {
  printSettings(policy, effective);
  const when = effective.schedule ? ` at ${formatTime(at)}` : '';
  print(`\nA still, unplugged device on API ${api}, from the screen going off${when}:\n`);
  printTable(ladder.slice(0, LADDER_STEPS_SHOWN), [
    { header: 'AFTER', value: (step) => formatDuration(step.startMs) },
    MODE_COLUMN,
    {
      header: 'FOR',
      value: ({ durationMs, fullDurationMs: full }) => (full === null ? 'ever' : formatDuration(full ?? durationMs)),
    },
  ]);
  noteWarnings(warnings);
  const share =
    pilotDevices === undefined ? '' : `, of which the pilot would have ${pilotDevices.toLocaleString('en')}`;
  note(`Nothing was changed. The scope has ${countOf(devices, 'device')}${share}.`);
}
