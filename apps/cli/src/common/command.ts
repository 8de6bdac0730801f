import { type CommandUnknownOpts, Option } from '@commander-js/extra-typings';

export const JSON_HELP = 'print JSON';

export const csvOption = () => new Option('--csv', 'print CSV').conflicts('json');

/** For `.addHelpText('after', …)`. Each line is what follows `dozefleet`. */
export function examples(...lines: string[]): string {
  return [lines.length > 1 ? '\nExamples:' : '\nExample:', ...lines.map((line) => `  dozefleet ${line}`)].join('\n');
}

/** For `.addHelpText('after', …)`: what each of a command's words means. */
export function meanings(heading: string, byWord: Record<string, string>): string {
  const width = Math.max(...Object.keys(byWord).map(({ length }) => length)) + 2;
  return [`\n${heading}:`, ...Object.entries(byWord).map(([word, text]) => `  ${word.padEnd(width)}${text}`)].join(
    '\n',
  );
}

/** Like `parent.command(usage)`, for a client of a running service. Pass its options to `connect`. */
export function clientCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return parent
    .command(usage)
    .optionsGroup('Connection:')
    .option('--url <url>', "the service's address (default: DOZEFLEET_URL, or the service of the local data folder)")
    .option('--key <key>', "an API key (default: DOZEFLEET_KEY, or the local service's admin key)")
    .optionsGroup('Options:');
}
