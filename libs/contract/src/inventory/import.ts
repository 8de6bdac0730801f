import { z } from 'zod';
import { ADMINS, flag, MAX_LABELS, printable, repeatable, route } from '../common/index.js';
import { uploadOf } from '../files/routes.js';
import { placementReceipt, withProgress } from './placement.js';

/** As sent, and for a CSV file also once it is unpacked. */
export const MAX_INVENTORY_BYTES = 128 * 1024 * 1024;
export const MAX_INVENTORY_ROWS = 250_000;
export const MAX_REFUSED_SHOWN = 1000;

const header = printable(200);

const inventoryOptions = z.object({
  idColumn: header
    .min(1)
    .optional()
    .describe(
      'The header of the column of ids. By default a usual one is looked for, such as `id` or `Serial number`.',
    ),
  groupColumn: header
    .optional()
    .describe('The header of the column of groups. Give it empty to leave groups as they are.'),
  labelColumn: repeatable(header, MAX_LABELS)
    .optional()
    .describe(
      'The header of a column that becomes a label, and may be repeated. By default all other columns do. ' +
        'Give it empty for none.',
    ),
  sheet: header.optional().describe('The sheet of a workbook to read. The default is the first that has devices.'),
  encoding: printable(40).optional().meta({
    description: 'The encoding of a CSV file that is not in UTF-8, UTF-16 or Windows-1252.',
    example: 'windows-1251',
  }),
});
export type InventoryOptions = z.output<typeof inventoryOptions>;

const inventorySource = z.object({
  format: z.enum(['csv', 'xlsx']),
  encoding: z.string().nullable(),
  sheet: z.string().nullable(),
  sheets: z.array(z.string()),
  headerRow: z.int(),
});
export type InventorySource = z.output<typeof inventorySource>;

const inventoryColumn = z.object({
  header: z.string(),
  use: z.enum(['id', 'group', 'label', 'ignored']),
  label: z.string().nullable().describe("The label's name."),
});
export type InventoryColumn = z.output<typeof inventoryColumn>;

const refusedRow = z.object({ row: z.int(), message: z.string() });
export type RefusedRow = z.output<typeof refusedRow>;

export const inventoryReceipt = z
  .object({
    ...placementReceipt.shape,
    source: inventorySource,
    columns: z.array(inventoryColumn),
    errors: z
      .array(refusedRow)
      .describe(
        `The rows that were left out. It lists at most ${MAX_REFUSED_SHOWN}, and \`errorCount\` counts them all.`,
      ),
    errorCount: z.int(),
    warnings: z.array(z.string()),
  })
  .meta({
    id: 'InventoryReceipt',
    description: 'How a table was read, and what it changed or in a dry run would change.',
  });
export type InventoryReceipt = z.output<typeof inventoryReceipt>;

export const importInventory = route({
  method: 'post',
  path: '/v1/inventory',
  tag: 'Devices',
  summary: 'Load devices, with their groups and labels, from a table',
  description:
    'The table has a column of ids or serials, perhaps one of groups, and labels in the others. An empty ' +
    'cell clears that group or label. Labels without a column and devices without a row stay as they are. ' +
    'Unless `skipRefused` is given, one refused row refuses the whole file, with 400 and a list of ' +
    `\`errors\`. ${withProgress.note}`,
  roles: ADMINS,
  territory: 'narrowed',
  query: inventoryOptions.extend({
    dryRun: flag.default(false).describe('Only say what would change.'),
    skipRefused: flag.default(false).describe('Load the other rows even if some are refused.'),
  }),
  ...uploadOf('The file itself, of up to 128 MiB: CSV or xlsx, perhaps in a zip or gzip.'),
  produces: withProgress.produces,
  response: inventoryReceipt,
});
