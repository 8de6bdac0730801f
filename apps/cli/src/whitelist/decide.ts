import type { Schemas } from '#client';
import { ACTIVITIES, BUCKETS, plainWord, stateInWords, wordFor } from '#rules';
import { Argument, type Command, Option } from '@commander-js/extra-typings';
import {
  clientCommand,
  colours,
  connect,
  examples,
  formatRelative,
  formatTime,
  JSON_HELP,
  print,
  printFields,
  printJson,
  printTable,
} from '../common/index.js';

type Decision = Schemas['Decision'];

const VERDICT_COLOURS: Record<Decision['verdict'], (text: string) => string> = {
  allowed: colours.green,
  rate_limited: colours.yellow,
  deferred: colours.yellow,
  blocked: colours.red,
  stale: colours.red,
  unknown: colours.gray,
};

const RESTRICTED = 'in the background, which no whitelist lifts';

const untilOf = ({ until }: Decision) => until && `${formatTime(until)} (${formatRelative(until)})`;

export function addDecideCommand(program: Command): void {
  clientCommand(program, 'decide <device> <package>')
    .alias('decision')
    .description('Ask what an app can do on a device right now')
    .addArgument(new Argument('[activity]', 'what the app wants to do (default: all of them)').choices(ACTIVITIES))
    .option('--foreground', 'suppose that the app runs a foreground service, or is visible')
    .option('--running', 'suppose that the app is running a service, a job or a receiver')
    .addOption(new Option('--bucket <bucket>', 'suppose that the app is in this App Standby bucket').choices(BUCKETS))
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('decide kiosk-17 com.example.mail', 'decide kiosk-17 com.example.mail network'))
    .action(async (id, name, activity, options) => {
      const { foreground, running, bucket } = options;
      const query = { package: name, activity, foreground, running, bucket };
      const answer = await connect(options).get('/v1/devices/{id}/decision', { path: { id }, query });
      if (options.json) return printJson(answer);
      const situation = {
        Mode: stateInWords({ ...answer, basis: answer.stateBasis }),
        Doubt: answer.doubts.map(({ message }) => message).join(' ') || undefined,
        Standing: `${wordFor('standing', answer.standing)} (${answer.basis})`,
        Restricted: answer.backgroundRestricted ? RESTRICTED : undefined,
      };
      if (!('items' in answer)) {
        const verdict = { text: plainWord(answer.verdict), paint: VERDICT_COLOURS[answer.verdict] };
        printFields({ Verdict: verdict, Why: answer.because, Until: untilOf(answer), ...situation });
        if (answer.mayApply.length > 0) print('\nMay still apply:');
        return answer.mayApply.forEach(({ note }) => print(`  ${note}`));
      }
      printFields(situation);
      print();
      printTable(answer.items, [
        { header: 'ACTIVITY', value: (row) => wordFor('activity', row.activity) },
        {
          header: 'VERDICT',
          value: (row) => plainWord(row.verdict),
          paint: (text, row) => VERDICT_COLOURS[row.verdict](text),
        },
        { header: 'UNTIL', value: untilOf },
        { header: 'MAY STILL APPLY', value: (row) => row.mayApply.map(({ code }) => code).join(', ') },
      ]);
    });
}
