import type { Contents } from '#android';
import { isTransient, pause, retryDelayMs, type Client } from '#client';
import { deviceId, type FileHints, type ImportReceipt } from '#contract';
import { importInto, type ImportTarget, type Surroundings } from '#explain';
import {
  CliError,
  connect,
  countOf,
  formatTime,
  note,
  print,
  printJson,
  progressBar,
  safe,
  UsageError,
  warn,
  type ConnectionOptions,
} from '../common/index.js';
import { importIntoScope, type Destination } from './import-into-scope.js';
import { blamingFile, readInput } from './input.js';
import { KIND_NAMES } from './print-explanation.js';

type ImportOptions = ConnectionOptions & Destination & FileHints & { json?: true };

const MAX_ATTEMPTS = 5;

/** Sending events again is safe, so a busy or restarting service is waited for. */
async function patiently<Result>(request: () => Promise<Result>): Promise<Result> {
  for (let failures = 1; ; failures++) {
    try {
      return await request();
    } catch (error) {
      if (!isTransient(error) || failures >= MAX_ATTEMPTS) throw error;
      await pause(retryDelayMs(error, failures));
    }
  }
}

/** The file is read here and only its Doze facts are sent, so nothing else in it leaves this computer. */
async function importIntoDevice(
  client: Client,
  id: string,
  contents: Contents,
  hints: FileHints,
  surroundings: Surroundings,
) {
  const progress = progressBar('Sending');
  const target: ImportTarget = {
    survey: (query) => client.get('/v1/devices/{id}/import', { path: { id }, query }),
    send: (events) => patiently(() => client.post('/v1/events', { query: { wait: true }, body: events })),
    onProgress: (sent, total) => progress.update(sent, total),
  };
  try {
    return await importInto(target, id, contents, hints, surroundings);
  } finally {
    progress.stop();
  }
}

function printReceipt({ deviceId: id, kind, accepted, from, to, warnings }: ImportReceipt): void {
  for (const warning of warnings) warn(warning);
  const period = from === to ? `at ${formatTime(from)}` : `from ${formatTime(from)} to ${formatTime(to)}`;
  print(safe(`Imported ${KIND_NAMES[kind]} into ${id}: ${countOf(accepted, 'event')} ${period}.`));
  if (from !== to) note(`See it with: dozefleet timeline ${id}`);
  else note('It is stored as what the device has. To make it what the device should have, add --into.');
}

export async function runImport(file: string | undefined, options: ImportOptions): Promise<void> {
  const { device, group, fleet, into, json } = options;
  if (device === undefined && group === undefined && !fleet) {
    throw new UsageError('Say where the file goes: --device ID, --group NAME or --fleet.');
  }
  const idFault = device === undefined ? undefined : deviceId.safeParse(device).error?.issues[0];
  if (idFault) throw new UsageError(`The device's id ${idFault.message}.`);
  const client = connect(options);

  await blamingFile(async () => {
    const { contents, surroundings } = await readInput(file);
    if (device === undefined || into) return importIntoScope(client, contents, options);
    const receipt = await importIntoDevice(client, device, contents, options, surroundings);
    if (json) printJson(receipt);
    else printReceipt(receipt);
    if (receipt.rejected > 0) throw new CliError(`The service refused ${receipt.rejected} of the events.`);
  });
}
