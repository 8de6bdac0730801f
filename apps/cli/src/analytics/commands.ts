import { PRESET_NAMES } from '#rules';
import { Option, type Command, type CommandUnknownOpts } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  csvOption,
  examples,
  joined,
  JSON_HELP,
  localZone,
  parseInteger,
  parseTime,
  repeated,
  UsageError,
} from '../common/index.js';
import { daysOption, hoursOption, hoursZoneOption } from '../policy/schedule.js';
import { showQuietHours } from './show-quiet-hours.js';
import { showAnswer } from './show-answer.js';
import { showSummary } from './show-summary.js';
import { EXPOSURE, IDLE_ENDINGS, RESIDENCY, SLEEPLESS, TIME_TO_IDLE, WINDOWS } from './tables.js';
import { runWhatIf } from './what-if.js';

function outputCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage, description: string) {
  return clientCommand(parent, usage).description(description).option('--json', JSON_HELP).addOption(csvOption());
}

function filteredCommand(parent: CommandUnknownOpts, name: string, description: string) {
  return outputCommand(parent, name as 'query', description)
    .option('--device <id>', 'only this device')
    .option('--group <name>', 'only devices of this group')
    .option('--model <model>', 'only devices of this model')
    .option('--api <level>', 'only devices of this API level', parseInteger())
    .option('--label <name=value>', 'only devices with this label; if repeated, with all of them', repeated());
}

const fromOption = (fallback: string) =>
  new Option(
    '--from <time>',
    `the start: a local date or time, or an age such as 7d (default: ${fallback} before --to)`,
  ).argParser(parseTime);
const toOption = () => new Option('--to <time>', 'the end, written like --from (default: now)').argParser(parseTime);
const zoneOption = () => new Option('--tz <zone>', 'the time zone of hours and days').default(localZone());

function periodCommand(parent: CommandUnknownOpts, name: string, description: string) {
  return filteredCommand(parent, name, description).addOption(fromOption('24h')).addOption(toOption());
}

function seriesCommand(parent: CommandUnknownOpts, name: string, description: string) {
  return periodCommand(parent, name, description)
    .option('--by <key>', 'a line for each device, group, model, api or label:NAME')
    .addOption(new Option('--interval <interval>', 'a line for each hour or day').choices(['hour', 'day'] as const))
    .addOption(zoneOption())
    .addHelpText(
      'after',
      examples(`analytics ${name} --from 7d --by group`, `analytics ${name} --interval hour --csv`),
    );
}

function addQueries(analytics: Command): void {
  filteredCommand(analytics, 'summary', 'Count devices by mode, contact, presence and state, and those reachable soon')
    .addHelpText('after', examples('analytics summary', 'analytics summary --group kiosks --json'))
    .action(({ url, key, json, csv, ...query }) => showSummary(connect({ url, key }), query, { json, csv }));

  seriesCommand(analytics, 'residency', 'Show the share of time that devices spent in each mode').action(
    showAnswer(RESIDENCY),
  );
  seriesCommand(analytics, 'time-to-idle', 'Show the time from screen-off to light and to deep idle').action(
    showAnswer(TIME_TO_IDLE),
  );
  seriesCommand(analytics, 'idle-endings', 'Count what woke devices from light and deep idle').action(
    showAnswer(IDLE_ENDINGS),
  );
  seriesCommand(analytics, 'windows', 'Count maintenance windows').action(showAnswer(WINDOWS));

  periodCommand(analytics, 'never-deep', 'List devices that never reached deep idle, each with the likeliest cause')
    .option('--no-findings', 'leave the causes out, which is quicker for thousands of devices')
    .addHelpText('after', examples('analytics never-deep --from 7d'))
    .action(showAnswer(SLEEPLESS));
  periodCommand(
    analytics,
    'whitelist-exposure',
    'Show on how many devices each app was exempt, and for how many hours of idle',
  )
    .addOption(
      new Option(
        '--source <source>',
        "count the whitelist's entries, the lists that devices report, or both (default: all)",
      ).choices(['all', 'entries', 'reports'] as const),
    )
    .addHelpText('after', examples('analytics whitelist-exposure --from 30d --csv'))
    .action(showAnswer(EXPOSURE));

  outputCommand(analytics, 'quiet-hours <id>', 'Show the hours that a device usually spends in deep idle')
    .addOption(fromOption('28d'))
    .addOption(toOption())
    .addOption(zoneOption())
    .option('--threshold <percent>', 'the share of deep idle that makes an hour quiet', parseInteger(1, 100), 70)
    .addHelpText('after', examples('analytics quiet-hours kiosk-17 --tz Europe/Oslo'))
    .action((id, { url, key, json, csv, threshold, ...query }) =>
      showQuietHours(connect({ url, key }), id, { ...query, threshold: threshold / 100 }, { json, csv }),
    );
}

export function addAnalyticsCommands(program: Command): void {
  addQueries(
    program
      .command('analytics')
      .description('Answer questions about the fleet')
      .addHelpText('after', examples('analytics summary', 'analytics residency --from 7d --by group')),
  );

  outputCommand(
    program,
    'what-if',
    'Replay stored history under another policy or API level, without changing anything',
  )
    .option(
      '--constants <pairs>',
      'try these KEY=VALUE pairs, joined by commas, on top of what each device has',
      joined,
    )
    .addOption(new Option('--preset <name>', 'try this preset in place of the policy').choices(PRESET_NAMES))
    .addOption(hoursOption('try the preset or constants only in these local hours, such as 22:00-06:00'))
    .addOption(daysOption())
    .addOption(hoursZoneOption())
    .option('--api <level>', 'run every device at this API level', parseInteger(23, 10_000))
    .option('--group <name>', 'replay this group (default: the fleet)')
    .addOption(new Option('--device <id>', 'replay this device').conflicts('group'))
    .addOption(fromOption('7d'))
    .addOption(toOption())
    .option('--sample <count>', 'the most devices to replay (default: 500)', parseInteger(1))
    .addHelpText('after', examples('what-if --group kiosks --constants inactive_to=10m', 'what-if --api 30 --json'))
    .action((options) => {
      if ((options.constants ?? options.preset ?? options.api) === undefined)
        throw new UsageError('Say what to try: --constants, --preset or --api.');
      return runWhatIf(connect(options), options);
    });
}
