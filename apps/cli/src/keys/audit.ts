import type { Schemas } from '#client';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  examples,
  formatTime,
  JSON_HELP,
  limitOption,
  makeListing,
  pageSizeFor,
  parseTime,
  type Column,
} from '../common/index.js';
import { describeDifference } from '../policy/difference.js';

const LONGEST_CHANGE = 100;

function describeChange({ before, after }: Schemas['AuditEntry']): string {
  const text = describeDifference(before, after).join(', ');
  return text.length > LONGEST_CHANGE ? `${text.slice(0, LONGEST_CHANGE)}…` : text;
}

const COLUMNS: Column<Schemas['AuditEntry']>[] = [
  { header: 'AT', value: (entry) => formatTime(entry.at) },
  { header: 'BY', value: (entry) => entry.actor.name },
  { header: 'ACTION', value: (entry) => entry.action },
  { header: 'TARGET', value: (entry) => entry.target },
  { header: 'CHANGE', value: describeChange },
];

export function addAuditCommand(program: Command): void {
  const audit = clientCommand(program, 'audit')
    .description('Show who changed what, newest first')
    .option('--action <action>', 'only this action or kind of action, such as policy.set or whitelist')
    .option('--target <path>', 'only changes to this or to what lies below it, such as groups/kiosks')
    .option('--actor <key>', 'only changes by the key with this name or id; a viewer gives a role instead')
    .option('--from <time>', 'the start: a local date or time, or an age such as 6h', parseTime)
    .option('--to <time>', 'the end, written like --from', parseTime)
    .addOption(limitOption(50))
    .addHelpText('after', examples('audit', 'audit --target groups/kiosks --from 7d'));
  makeListing(audit, {
    read: (client, { action, target, actor, from, to, limit }) =>
      client.items('/v1/audit', { query: { action, target, actor, from, to, limit: pageSizeFor(limit) } }),
    columns: COLUMNS,
    empty: 'No change matches.',
    jsonHelp: `${JSON_HELP}, with each record in full before and after its change`,
  });
}
