import { createInterface } from 'node:readline/promises';
import { type Client, postWithProgress, type RequestBody, type Schemas } from '#client';
import { CliError, countOf, EXIT, print, printJson, progressBar, UsageError, warn } from '../common/index.js';
import { filterOf, type FilterOptions } from './filters.js';
import { printEffects, printExamples } from './receipt.js';
import { searchDevices } from './status.js';

type Devices = RequestBody<'post', '/v1/bulk/delete'>['devices'];

interface Manner {
  dryRun?: boolean;
  yes?: boolean;
  json?: boolean;
}

const IDS_PER_CALL = 1000;

/** The ids that a command was given, with its filters. A mistyped id would otherwise be passed over without a word. */
export async function selectionOf(
  client: Client,
  ids: string[],
  options: FilterOptions & { all?: true },
): Promise<Devices> {
  const filter = filterOf(options);
  const id = [...new Set([...ids, ...(filter.id ?? [])])];
  if (id.length > IDS_PER_CALL)
    throw new UsageError('Give at most 1,000 ids, or filters, or load a table with `devices import`.');
  if (id.length === 0) {
    if (Object.keys(filter).length === 0 && !options.all)
      throw new UsageError('Give ids, or filters such as --group, or --all.');
    return { ...filter, all: options.all };
  }
  const missing = new Set(id);
  for await (const device of searchDevices(client, { id, limit: IDS_PER_CALL })) missing.delete(device.id);
  const [first] = missing;
  if (first === undefined) return { ...filter, id };
  const more = missing.size > 1 ? `, nor ${missing.size - 1} more of these` : '';
  throw new CliError(`There is no device ${JSON.stringify(first)}${more}.`, EXIT.notFound);
}

/** Ends the command unless a person agrees, or has with `--yes`. */
async function confirm(question: string, { yes }: Manner): Promise<void> {
  if (yes) return;
  if (!process.stdin.isTTY) throw new UsageError(`Nothing was changed. To ${question}, add --yes.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`Really ${question}? [y/N] `).finally(() => terminal.close());
  if (!/^y(?:es)?$/i.test(answer.trim())) throw new CliError('Nothing was changed.');
}

async function post<Path extends `/v1/bulk/${'move' | 'label' | 'command' | 'delete'}`>(
  client: Client,
  path: Path,
  body: Parameters<typeof postWithProgress<Path>>[2]['body'],
) {
  const progress = progressBar('Working');
  const onProgress = (done: number, total: number) => progress.update(done, total);
  return postWithProgress(client, path, { body, onProgress }).finally(() => progress.stop());
}

function printOutcome(
  { dryRun, devices, updated, unchanged }: Schemas['PlacementReceipt'],
  verb: string,
  past: string,
): void {
  const rest = unchanged > 0 ? ` ${countOf(unchanged, 'other')} needed no change.` : '';
  print(
    devices === 0 ? 'No device matches.' : `${dryRun ? `Would ${verb}` : past} ${countOf(updated, 'device')}.${rest}`,
  );
}

/** Says what the devices would lose, and asks first if they would. */
export async function moveDevices(
  client: Client,
  devices: Devices,
  group: string | null,
  manner: Manner,
): Promise<void> {
  let receipt = await post(client, '/v1/bulk/move', { devices, group, dryRun: true });
  if (!manner.json) printEffects(receipt);
  if (!manner.dryRun) {
    if (receipt.effects.some(({ change }) => change !== 'gained'))
      await confirm(`move ${countOf(receipt.moved, 'device')} and change their rules`, manner);
    receipt = await post(client, '/v1/bulk/move', { devices, group, atMost: manner.yes ? undefined : receipt.devices });
  }
  if (manner.json) printJson(receipt);
  else printOutcome(receipt, 'move', 'Moved');
}

/** For the commands that move devices without asking. */
export async function noteLosses(client: Client, ids: string[], group: string | null): Promise<void> {
  for (let done = 0; done < ids.length; done += IDS_PER_CALL) {
    const devices = { id: ids.slice(done, done + IDS_PER_CALL) };
    const { effects } = await client.post('/v1/bulk/move', { body: { devices, group, dryRun: true } });
    for (const { change, message } of effects) if (change !== 'gained') warn(message);
  }
}

export async function labelDevices(
  client: Client,
  devices: Devices,
  labels: Record<string, string | null>,
  { dryRun, json }: Manner,
): Promise<void> {
  const receipt = await post(client, '/v1/bulk/label', { devices, labels, dryRun });
  if (json) return printJson(receipt);
  if (dryRun) printExamples(receipt);
  printOutcome(receipt, 'label', 'Labelled');
}

export async function commandDevices(
  client: Client,
  devices: Devices,
  command: RequestBody<'post', '/v1/bulk/command'>['command'],
  { dryRun, json }: Manner,
): Promise<void> {
  const receipt = await post(client, '/v1/bulk/command', { devices, command, dryRun });
  if (json) return printJson(receipt);
  print(
    `${dryRun ? 'Would send' : 'Sent'} ${command.name} to ${countOf(receipt.devices - receipt.unsupported, 'device')}.`,
  );
  if (receipt.unsupported > 0) warn(`Left out ${countOf(receipt.unsupported, 'device')} whose level lacks it.`);
  for (const warning of receipt.warnings) warn(warning);
}

export async function deleteDevices(client: Client, devices: Devices, manner: Manner): Promise<void> {
  let receipt = await post(client, '/v1/bulk/delete', { devices, dryRun: true });
  if (!manner.dryRun) {
    if (receipt.devices > 0) await confirm(`delete ${countOf(receipt.devices, 'device')} for good`, manner);
    receipt = await post(client, '/v1/bulk/delete', { devices, atMost: manner.yes ? undefined : receipt.devices });
  }
  if (manner.json) printJson(receipt);
  else print(`${receipt.dryRun ? 'Would delete' : 'Deleted'} ${countOf(receipt.devices, 'device')}.`);
}
