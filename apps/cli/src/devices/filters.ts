import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { DOUBT_FILTERS } from '#rules';
import { type CommandUnknownOpts, Option } from '@commander-js/extra-typings';
import { clientCommand, parseDuration, parseInteger, repeated } from '../common/index.js';

const STATES = [...new Set([...DEEP_STATES, ...LIGHT_STATES])];
const PRESENCES = ['awake', 'dozing', 'overdue', 'off', 'stale'] as const;
const CONTACTS = ['never', 'recent', 'silent'] as const;

/** Like `clientCommand`, with the filters of the list of devices. `filterOf` reads them. */
export function filteringCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return clientCommand(parent, usage)
    .optionsGroup('Filters:')
    .option('--id <id>', 'only this device; may be repeated', repeated())
    .option('-g, --group <name>', 'only devices of this group')
    .option('--ungrouped', 'only devices in no group')
    .option('--label <name=value>', 'only devices with this label; if repeated, with all of them', repeated())
    .option('--search <text>', 'only devices with this in their id or model')
    .option('--api <level>', 'only devices of this API level', parseInteger())
    .addOption(new Option('--mode <mode>', 'only devices in this mode').choices(MODES))
    .addOption(new Option('--state <state>', 'only devices whose deep or light Doze is in this state').choices(STATES))
    .addOption(
      new Option(
        '--presence <presence>',
        'only devices with this presence; overdue ones have missed a window, and stale ones have no known mode',
      ).choices(PRESENCES),
    )
    .addOption(
      new Option(
        '--contact <contact>',
        'only devices that were never heard, were heard recently, or have fallen silent',
      ).choices(CONTACTS),
    )
    .addOption(new Option('--doubt <doubt>', 'only devices whose state has this doubt').choices(DOUBT_FILTERS))
    .option(
      '--reachable-within <duration>',
      'only devices that can be reached within this time; 0s means now',
      parseDuration,
    )
    .option('--unreachable-for <duration>', 'only devices that cannot be reached within this time', parseDuration)
    .optionsGroup('Options:');
}

export type FilterOptions = ReturnType<ReturnType<typeof filteringCommand<string>>['opts']>;

/** The filters that were given, as the API names them. */
export function filterOf(options: FilterOptions) {
  const { id, group, ungrouped, label, search, api, mode, state, presence, contact, doubt } = options;
  const reach = { reachableWithinMs: options.reachableWithin, unreachableForMs: options.unreachableFor };
  const filter = { id, group, ungrouped, label, search, api, mode, state, presence, contact, doubt, ...reach };
  return Object.fromEntries(Object.entries(filter).filter(([, value]) => value !== undefined)) as Partial<
    typeof filter
  >;
}
