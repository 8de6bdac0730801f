import { Option, type Command } from '@commander-js/extra-typings';
import { clientCommand, examples, joined, JSON_HELP, parseDuration, parseInteger, parseTime } from '../common/index.js';

const FILE =
  'a bugreport, Battery History, logcat, dumpsys deviceidle, whitelist, constants or XML; - is standard input';

const apiOption = () =>
  new Option('--api <level>', "the device's API level (default: what the file shows, or else a guess)").argParser(
    parseInteger(23, 10_000),
  );
const zoneOption = () =>
  new Option('--tz <zone>', "the zone of the device's clock (default: the file's, or else this computer's)");
const yearOption = () =>
  new Option('--year <year>', 'the year in which a log ends, if it does not say').argParser(parseInteger(2015, 9999));
const atOption = () =>
  new Option('--at <time>', 'when a dump or a list was taken, since it does not say').argParser((text) =>
    Date.parse(parseTime(text)),
  );

export function addFilesCommands(program: Command): void {
  program
    .command('explain')
    .description('Say why a device does or does not doze, from any file that it gives (offline)')
    .argument('[file]', FILE)
    .addOption(apiOption())
    .addOption(zoneOption())
    .addOption(yearOption())
    .addOption(atOption())
    .option('--app <package>', 'say whether Doze or something else holds this app back')
    .addOption(
      new Option('--collect <package>', 'read no file, and print the adb command that makes one for --app').conflicts(
        'app',
      ),
    )
    .option('--constants <pairs>', 'also predict under these constants, such as inactive_to=5m,idle_to=30m', joined)
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'explain bugreport.zip',
        'explain bugreport.zip --app com.example.mail',
        'explain history.txt --api 34 --tz Europe/Oslo --json',
        'explain history.txt --constants inactive_to=5m,idle_after_inactive_to=5m',
      ),
    )
    .action(async (file, options) => {
      const { runExplain } = await import('./explain.js');
      await runExplain(file, options);
    });

  clientCommand(program, 'import')
    .description("Load a device's file into its timeline, or lists and constants into a whitelist or a policy")
    .argument('[file]', FILE)
    .addOption(
      new Option(
        '--device <id>',
        'the device whose timeline gets the file, or with --into its whitelist or policy',
      ).conflicts(['group', 'fleet']),
    )
    .addOption(new Option('--group <name>', "import into a group's whitelist or policy").conflicts('fleet'))
    .option('--fleet', "import into the fleet's whitelist or policy")
    .addOption(
      new Option('--into <what>', "add the file's lists to the whitelist, or its constants to the policy").choices([
        'whitelist',
        'policy',
      ] as const),
    )
    .addOption(apiOption())
    .addOption(zoneOption())
    .addOption(yearOption())
    .addOption(atOption())
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'import bugreport.zip --device kiosk-17',
        'import deviceidle.xml --group kiosks',
        'import constants.txt --device kiosk-17 --into policy',
      ),
    )
    .action(async (file, options) => {
      const { runImport } = await import('./import.js');
      await runImport(file, options);
    });

  clientCommand(program, 'diagnose <id>')
    .description('Say why a device of the fleet does or does not doze')
    .option('--last <duration>', 'how far to look back from its newest event (default: 7d)', parseDuration)
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('diagnose kiosk-17', 'diagnose kiosk-17 --last 12h --json'))
    .action(async (id, options) => {
      const { runDiagnose } = await import('./diagnose.js');
      await runDiagnose(id, options);
    });
}
