import { type Client, ProblemError, type Schemas } from '#client';
import { placedRemark } from '#contract';
import { colours, countOf, note, print, printJson, safe, showScope, warn } from '../common/index.js';
import { describeDifference } from '../policy/difference.js';
import { ifMatchOption } from './export.js';
import { readFleetFile } from './fleet-file.js';

interface ApplyOptions {
  dryRun?: boolean;
  prune?: boolean;
  ifMatch?: string;
  json?: boolean;
}

const MARKS = { add: colours.green('+'), change: colours.yellow('~'), remove: colours.red('-') };

function printChange(change: Schemas['ConfigurationChange']): void {
  const { action, kind, before, after } = change;
  const what = kind === 'group' || kind === 'device' ? '' : `: ${kind} ${change.package ?? change.name ?? ''}`;
  print(`${MARKS[action]} ${safe(`${showScope(change)}${what}`.trimEnd())}`);
  if (action !== 'remove') for (const line of describeDifference(before, after)) print(`    ${safe(line)}`);
}

/** `connect` is called once the file has been read, so that its errors need no service. */
export async function applyFile(name: string, connect: () => Client, options: ApplyOptions): Promise<void> {
  const { dryRun, prune, ifMatch } = options;
  const file = await readFleetFile(name);
  const headers = { 'if-match': ifMatch === undefined ? undefined : `"${ifMatch.replaceAll('"', '')}"` };
  const result = await connect()
    .put('/v1/configuration', { query: { dryRun, prune }, headers, body: file.content })
    .catch((error: unknown) => {
      const errors = error instanceof ProblemError && placedRemark.array().safeParse(error.problem.errors).data;
      throw errors ? file.refusal(errors) : error;
    });

  if (options.json) return printJson(result);
  result.changes.forEach(printChange);
  for (const warning of result.warnings) warn(file.locate(warning));
  const changes = countOf(result.changes.length, 'change');
  if (result.changes.length === 0) note('Nothing to change.');
  else if (dryRun) note(`Would make ${changes}. To make exactly these, run again with ${ifMatchOption(result.etag)}`);
  else note(`Made ${changes}.${process.stderr.isTTY ? ' `dozefleet adoption` shows which devices have them.' : ''}`);
  if (result.keptCount > 0) {
    note(`Kept ${countOf(result.keptCount, 'item')} that the file leaves out; --prune --dry-run lists them.`);
  }
}
