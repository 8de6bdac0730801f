// What a device loses and gains when it moves to another group.

import { CONSTANT_DEFINITIONS, type ConstantDefinition } from '#doze';
import { formatDuration } from './durations.js';
import type { PolicySettings } from './policy/merge.js';
import { FLAGS } from './policy/words.js';
import { describeHours } from './schedule/hours.js';
import type { Wanted } from './whitelist/entries.js';

/** The rules in force for a device. */
export interface Rules {
  entries: readonly Wanted[];
  policy: PolicySettings;
}

export interface RuleChange {
  kind: 'exemption' | 'policy';
  name: string;
  change: 'lost' | 'changed' | 'gained';
  before: string | null;
  after: string | null;
}

const DEFINITIONS: Partial<Record<string, ConstantDefinition>> = CONSTANT_DEFINITIONS;

function plainSettingsOf(policy: PolicySettings): [name: string, value: string][] {
  const constants = Object.entries(policy.constants).map(([key, value]): [string, string] => [
    key,
    typeof value === 'number' && DEFINITIONS[key]?.type === 'duration' ? formatDuration(value) : String(value),
  ]);
  const flags = FLAGS.flatMap((flag): [string, string][] => (policy[flag] === null ? [] : [[flag, `${policy[flag]}`]]));
  return [...constants, ...flags];
}

/** Each entry of a schedule counts as one setting, named after its hours. */
function settingsOf(policy: PolicySettings): Map<string, string> {
  const settings = new Map(plainSettingsOf(policy));
  for (const entry of policy.schedule ?? []) {
    const name = `hours ${describeHours(entry)}`;
    const words = plainSettingsOf(entry).map((setting) => setting.join(' '));
    settings.set(
      name,
      [settings.get(name), entry.inherit ? '' : "Android's defaults", ...words].filter(Boolean).join(', '),
    );
  }
  return settings;
}

function changesOf(kind: RuleChange['kind'], old: Map<string, string>, next: Map<string, string>): RuleChange[] {
  const holds = (value: string | null): boolean => value !== null && value !== 'removed-from-system';
  return [...new Set([...old.keys(), ...next.keys()])].flatMap((name) => {
    const [before, after] = [old.get(name) ?? null, next.get(name) ?? null];
    if (before === after) return [];
    const isLost = after === 'removed-from-system' || (holds(before) && after === null);
    return {
      kind,
      name,
      change: isLost ? 'lost' : !holds(before) && holds(after) ? 'gained' : 'changed',
      before,
      after,
    };
  });
}

/** How a device's rules differ in another group. */
export function changesOfMove(before: Rules, after: Rules): RuleChange[] {
  const tiersOf = ({ entries }: Rules) => new Map(entries.map((entry) => [entry.package, entry.tier]));
  return [
    ...changesOf('exemption', tiersOf(before), tiersOf(after)),
    ...changesOf('policy', settingsOf(before.policy), settingsOf(after.policy)),
  ];
}

/** Such as "900 devices lose the exemption of com.example.scan." */
export function describeRuleChange({ kind, name, change, before, after }: RuleChange, devices: number): string {
  const count = `${devices.toLocaleString('en')} device${devices === 1 ? '' : 's'}`;
  if (change === 'changed') {
    const what = kind === 'policy' ? `the policy's ${name}` : `the tier of ${name}`;
    return `On ${count}, ${what} changes from ${before ?? 'none'} to ${after ?? 'none'}.`;
  }
  const what = kind === 'policy' ? `the policy's ${name} (${before ?? after})` : `the exemption of ${name}`;
  return `${count} ${change === 'lost' ? 'lose' : 'gain'}${devices === 1 ? 's' : ''} ${what}.`;
}
