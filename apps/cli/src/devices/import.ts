import { type Client, postWithProgress, ProblemError, type Query, type Schemas } from '#client';
import { MAX_INVENTORY_BYTES } from '#contract';
import {
  countOf,
  note,
  print,
  printFields,
  printJson,
  progressBar,
  readWholeFile,
  UsageError,
  warn,
} from '../common/index.js';
import { printEffects, printExamples } from './receipt.js';

type Receipt = Schemas['InventoryReceipt'];

const ROWS_SHOWN = 20;

function noteRefused({ errors, errorCount }: Pick<Receipt, 'errors' | 'errorCount'>): void {
  for (const { message } of errors.slice(0, ROWS_SHOWN)) note(message);
  if (errorCount > ROWS_SHOWN) note(`And ${errorCount - ROWS_SHOWN} more; --dry-run --skip-refused --json lists them.`);
}

/** Adds the flag that answers the service's refusal. */
function explained(error: unknown): unknown {
  if (!(error instanceof ProblemError)) return error;
  const { errors, errorCount = 0, headers } = error.problem as Partial<Receipt> & { headers?: unknown };
  if (headers) return new UsageError(`${error.message} The option is --id-column HEADER.`);
  if (!errors) return error;
  noteRefused({ errors, errorCount });
  return new UsageError(
    `Nothing was loaded. Mend ${countOf(errorCount, 'row')}, or load the rest with --skip-refused.`,
  );
}

function printReceipt(receipt: Receipt): void {
  const { columns, dryRun, created, updated, unchanged, moved, errorCount } = receipt;
  const headersOf = (use: string) =>
    columns
      .filter((column) => column.use === use && column.header)
      .map(({ header, label }) => label ?? header)
      .join(', ');
  printFields({
    Sheet: receipt.source.sheet ?? undefined,
    Ids: headersOf('id'),
    Groups: headersOf('group') || 'no column; --group-column names one',
    Labels: headersOf('label') || 'none',
  });
  printExamples(receipt);
  printEffects(receipt);
  noteRefused(receipt);
  const counts = [
    `${created.toLocaleString('en')} new`,
    `${updated.toLocaleString('en')} changed${moved > 0 ? ` (${moved.toLocaleString('en')} moved)` : ''}`,
    `${unchanged.toLocaleString('en')} unchanged`,
  ];
  const leftOut = errorCount > 0 ? ` ${countOf(errorCount, 'row')} left out.` : '';
  print(`${dryRun ? 'Would load' : 'Loaded'} ${countOf(receipt.devices, 'device')}: ${counts.join(', ')}.${leftOut}`);
}

export async function importDevices(
  client: Client,
  file: string,
  query: Query<'post', '/v1/inventory'>,
  json: boolean | undefined,
): Promise<void> {
  const body = await readWholeFile(file, MAX_INVENTORY_BYTES / 2 ** 20);
  const progress = progressBar(query.dryRun ? 'Comparing' : 'Loading');
  const receipt = await postWithProgress(client, '/v1/inventory', {
    query,
    body,
    onProgress: (done, total) => progress.update(done, total),
  })
    .finally(() => progress.stop())
    .catch((error: unknown) => {
      throw explained(error);
    });
  if (json) return printJson(receipt);
  for (const warning of receipt.warnings) warn(warning);
  printReceipt(receipt);
}
