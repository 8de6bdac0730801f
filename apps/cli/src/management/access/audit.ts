import type { Command } from '@commander-js/extra-typings';
import { clientCommand, connect, examples, formatTime, parseInteger, parseTime } from '../../common/index.js';
import { JSON_HELP, printList } from '../listing.js';
import { describeDifference } from '../difference.js';

const LONGEST_CHANGE = 100;

function shorten(text: string): string {
  return text.length > LONGEST_CHANGE ? `${text.slice(0, LONGEST_CHANGE)}…` : text;
}

export function addAuditCommand(program: Command): void {
  clientCommand(program, 'audit')
    .description('Show who changed what, newest first')
    .option('--action <action>', 'such as whitelist or policy.set')
    .option('--target <path>', 'such as groups/kiosks')
    .option('--actor <key>', "a key's name or id")
    .option('--from <time>', 'a time, or an age such as 6h', parseTime)
    .option('--to <time>', 'a time, or an age', parseTime)
    .option('--limit <count>', 'how many to show', parseInteger(1), 50)
    .option('--json', `${JSON_HELP}, with the whole of before and after`)
    .addHelpText('after', examples('audit', 'audit --target groups/kiosks --from 7d'))
    .action(async (options) => {
      const { action, target, actor, from, to, limit, json } = options;
      const query = { action, target, actor, from, to, limit: Math.min(limit, 1000) };
      await printList(connect(options).items('/v1/audit', { query }), {
        json,
        limit,
        empty: 'No change matches.',
        columns: [
          { header: 'AT', value: (entry) => formatTime(entry.at) },
          { header: 'BY', value: (entry) => entry.actor.name },
          { header: 'ACTION', value: (entry) => entry.action },
          { header: 'TARGET', value: (entry) => entry.target },
          { header: 'CHANGE', value: (entry) => shorten(describeDifference(entry.before, entry.after).join(', ')) },
        ],
      });
    });
}
