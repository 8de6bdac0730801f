import type { Client, Schemas } from '#client';
import { isConstantKey, splitConstants } from '#doze';
import { describeHours, EMPTY_POLICY, PRESET_NAMES } from '#rules';
import { type CommandUnknownOpts, InvalidArgumentError, Option } from '@commander-js/extra-typings';
import {
  connect,
  countOf,
  examples,
  JSON_HELP,
  note,
  parseInteger,
  parseTime,
  printJson,
  routesOf,
  scopedCommand,
  scopeInWords,
  type ScopeOptions,
  unlessMissing,
  UsageError,
  warnOfUnusedScope,
} from '../common/index.js';
import { noteAdoption } from '../desired/adoption.js';
import { notePilot } from './print-pilot.js';
import { printPolicy, printPreview } from './print.js';
import { finishRollout } from './rollouts.js';
import {
  daysOption,
  findEntry,
  hoursOf,
  hoursOption,
  type HoursOptions,
  nextTimeIn,
  requireEntry,
  withEntry,
  hoursZoneOption,
} from './schedule.js';

type Policy = Schemas['Policy'];
type Layer = Pick<Policy, 'constants' | 'deepEnabled' | 'lightEnabled' | 'inherit'>;
type Current = Layer & Pick<Policy, 'schedule' | 'revision' | 'percent'>;
type Draft = Schemas['PolicyInput'];

export const NOTE_HELP = 'the reason for the change, which `policy history` shows';

const SWITCHES = { on: true, off: false, unset: null } as const;
const switchOption = <Flags extends string>(flags: Flags, description: string) =>
  new Option(flags, description).choices(['on', 'off', 'unset'] as const);

interface EditOptions extends ScopeOptions, HoursOptions {
  percent?: number;
  note?: string;
  json?: boolean;
  dryRun?: boolean;
  api?: number;
  at?: string;
}

export function parsePercent(text: string): number {
  const percent = /^\d+(\.\d+)?%?$/.test(text) ? parseFloat(text) : NaN;
  if (!(percent <= 100)) throw new InvalidArgumentError('It must be a number from 0 to 100.');
  return percent;
}

export async function showSaved(client: Client, policy: Policy, { json }: { json?: boolean }): Promise<void> {
  if (json) return printJson(policy);
  printPolicy(policy);
  if (!policy.rollout) return;
  const scope = policy.scopeName === null ? {} : { [policy.scope]: policy.scopeName };
  const { reached } = await finishRollout(client, policy.rollout);
  if (policy.rest) return notePilot(client, scope);
  note(`The model has it for ${countOf(reached, 'device')}.`);
  await noteAdoption(client, scope);
}

/** Reads the policy, and writes what `edit` makes of it unless somebody has changed it in between. */
async function editPolicy(client: Client, options: EditOptions, edit: (current: Current) => Draft): Promise<void> {
  const { base, path } = routesOf(options);
  const current = await unlessMissing<Current>(client.get(`${base}/policy`, { path }), {
    ...EMPTY_POLICY,
    percent: 100,
    revision: null,
  });
  // An edit during a pilot stays within it.
  const draft = { ...edit(current), percent: options.percent ?? current.percent };
  if (!options.dryRun) {
    const headers = { 'if-match': `"${current.revision ?? 0}"` };
    const body = { ...draft, note: options.note };
    await showSaved(client, await client.put(`${base}/policy`, { path, headers, body }), options);
    return warnOfUnusedScope(client, options);
  }
  const hours = hoursOf(current.schedule, options);
  const at = options.at ?? (hours ? nextTimeIn(hours) : new Date().toISOString());
  const check = await client.post(`${base}/policy/check`, { path, query: { api: options.api, at }, body: draft });
  if (options.json) printJson(check);
  if (check.errors.length > 0) throw new UsageError(check.errors.map(({ message }) => message).join('\n'));
  if (!options.json) printPreview(check, at);
}

function layerOf({ constants, deepEnabled, lightEnabled, inherit }: Layer): Layer {
  return { constants, deepEnabled, lightEnabled, inherit };
}

/** Changes the entry of the schedule that the flags name, or without them the settings for all other hours. */
function editLayer(current: Current, options: HoursOptions, edit: (layer?: Layer) => Draft): Draft {
  const { schedule } = current;
  const hours = hoursOf(schedule, options);
  if (!hours) return { ...edit(layerOf(current)), schedule };
  const entry = findEntry(schedule, options);
  return { ...layerOf(current), schedule: withEntry(schedule, hours, edit(entry && layerOf(entry))) };
}

export function addEditCommands(policy: CommandUnknownOpts): void {
  scopedCommand(policy, 'set')
    .description('Change constants, or switch deep or light Doze; the rest of the policy stays')
    .argument('[constants...]', 'KEY=VALUE pairs, such as idle_to=2h; `policy constants DEVICE` lists the keys')
    .addOption(
      new Option('--preset <name>', 'start from this preset, in place of the present settings').choices(PRESET_NAMES),
    )
    .option('--replace', 'start from an empty policy, in place of the present one')
    .addOption(switchOption('--deep <switch>', 'switch deep Doze; unset leaves it to a wider scope or the device'))
    .addOption(switchOption('--light <switch>', 'switch light Doze in the same way'))
    .option('--inherit', 'build on the policies of wider scopes, as a new policy does')
    .option('--no-inherit', 'ignore the policies of wider scopes')
    .addOption(hoursOption('apply the settings only in these local hours, such as 22:00-06:00'))
    .addOption(daysOption())
    .addOption(hoursZoneOption())
    .option('--percent <share>', 'make it a pilot, which only this share of the devices gets', parsePercent)
    .option('--note <text>', NOTE_HELP)
    .option('--dry-run', 'check it and show the resulting sleeps, without saving')
    .option('--api <level>', 'with --dry-run, the API level to show', parseInteger(23))
    .option('--at <time>', 'with --dry-run, the time at which the screen goes off under a schedule', parseTime)
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'policy set inactive_to=5m idle_to=2h --group kiosks',
        'policy set --preset aggressive --dry-run',
        'policy set --preset aggressive --group kiosks --percent 10',
        'policy set --preset aggressive --hours 22:00-06:00 --days weekdays --tz Europe/Oslo',
      ),
    )
    .action(async (written, options) => {
      const pairs = splitConstants(written.map((text) => text.replace(/,$/, '')).join(','));
      if (!pairs) throw new UsageError('Write each constant as KEY=VALUE, such as idle_to=2h.');
      if (options.at && !options.dryRun)
        throw new UsageError('--at goes with --dry-run. A policy applies at once, or in the hours that --hours names.');
      const change = (layer?: Layer): Draft => {
        const start = options.preset || options.replace ? undefined : layer;
        return {
          preset: options.preset,
          constants: { ...start?.constants, ...Object.fromEntries(pairs) },
          deepEnabled: options.deep ? SWITCHES[options.deep] : start?.deepEnabled,
          lightEnabled: options.light ? SWITCHES[options.light] : start?.lightEnabled,
          inherit: options.inherit ?? start?.inherit,
        };
      };
      await editPolicy(connect(options), options, (current) =>
        editLayer(options.replace && !options.hours ? { ...current, schedule: undefined } : current, options, change),
      );
    });

  scopedCommand(policy, 'unset <keys...>')
    .description('Take constants out of a policy')
    .addOption(hoursOption('take them out of only these hours of its schedule'))
    .addOption(daysOption())
    .addOption(hoursZoneOption())
    .option('--note <text>', NOTE_HELP)
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy unset idle_to --group kiosks'))
    .action(async (keys, options) => {
      await editPolicy(connect(options), options, (current) => {
        const entry = options.hours && requireEntry(current.schedule, options);
        const { constants } = entry ?? current;
        const absent = keys.find((key) => !isConstantKey(key) || !(key in constants));
        const when = entry ? ` for ${describeHours(entry)}` : '';
        if (absent) throw new UsageError(`The policy of ${scopeInWords(options)} has no constant ${absent}${when}.`);
        const kept = Object.entries(constants).filter(([key]) => !keys.includes(key));
        return editLayer(current, options, (layer) => ({ ...layer, constants: Object.fromEntries(kept) }));
      });
    });

  scopedCommand(policy, 'clear')
    .description('Drop a policy; its revisions are kept')
    .addOption(hoursOption('drop only these hours of its schedule'))
    .addOption(daysOption())
    .addOption(hoursZoneOption())
    .addHelpText('after', examples('policy clear --group kiosks', 'policy clear --hours 22:00-06:00'))
    .action(async (options) => {
      if (options.hours ?? options.days ?? options.tz) {
        return editPolicy(connect(options), options, (current) => {
          const dropped = requireEntry(current.schedule, options);
          return { ...layerOf(current), schedule: current.schedule?.filter((entry) => entry !== dropped) };
        });
      }
      const { base, path } = routesOf(options);
      const client = connect(options);
      await client.delete(`${base}/policy`, { path });
      note(`Dropped the policy of ${scopeInWords(options)}.`);
      await noteAdoption(client, options);
    });
}
