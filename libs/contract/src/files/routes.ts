import { z } from 'zod';
import {
  ADMINS,
  apiLevelParam,
  deviceParams,
  identifier,
  packageName,
  printable,
  READERS,
  route,
  timeInput,
  timeOutput,
} from '../common/index.js';
import { MAX_CONSTANTS_LENGTH } from '../events/telemetry.js';
import { diagnosis } from './diagnosis.js';
import { explanation, importReceipt } from './explanation.js';

/** As uploaded, so before any unpacking. */
export const MAX_UPLOAD_BYTES = 1024 ** 3;

/** What a file may leave unsaid. */
export const fileHints = z.object({
  api: apiLevelParam.optional().describe("The device's API level."),
  tz: printable(100).optional().meta({ description: "The zone of the device's clock.", example: 'Europe/Oslo' }),
  year: z.coerce.number().int().min(2015).max(9999).optional().describe('The year in which a log ends.'),
  at: timeInput.optional().describe('When a dump or a list was taken. The default is now.'),
});
export type FileHints = z.output<typeof fileHints>;

/** Spread into a route whose body is a file. */
export function uploadOf(description: string) {
  return {
    consumes: ['application/octet-stream'],
    body: z.string().meta({ format: 'binary', description }),
    otherStatuses: {
      413: 'The file is over a limit of size.',
      429: 'Too many files are being read; send it again after `Retry-After`.',
    },
  } as const;
}

const upload = uploadOf('The file itself, of up to 1 GiB: text, gzip, zip or tar.');

export const explainFile = route({
  method: 'post',
  path: '/v1/explain',
  tag: 'Files',
  summary: 'Explain a device file',
  description:
    'Takes a bugreport, Battery History, logcat, `dumpsys deviceidle`, whitelist, constants or XML file, or the dumps about an app, recognised ' +
    'by its content. Nothing is stored.',
  roles: READERS,
  territory: 'open',
  query: fileHints.extend({
    app: packageName.optional().describe('Also say what holds this app back.'),
    constants: printable(MAX_CONSTANTS_LENGTH)
      .optional()
      .meta({ description: 'Also predict under these constants.', example: 'inactive_to=60000' }),
  }),
  ...upload,
  response: explanation,
});

const IMPORTERS = [...ADMINS, 'ingest', 'bridge', 'device'] as const;

export const importFile = route({
  method: 'post',
  path: '/v1/devices/{id}/import',
  tag: 'Files',
  summary: 'Import a device file',
  description: "Sends what the file records as the device's events. Importing a file again changes nothing.",
  roles: IMPORTERS,
  territory: 'path',
  params: deviceParams,
  query: fileHints,
  ...upload,
  response: importReceipt,
});

export const importSite = z
  .object({
    endedAt: timeOutput.nullable().describe('The time of the newest event from this source, if it sent any.'),
    overlaps: z.boolean().describe('Whether the device has events from another source in the period.'),
    signOffs: z.array(timeOutput).describe('Where earlier imports signed off within the period.'),
  })
  .meta({ id: 'ImportSite' });
export type ImportSite = z.output<typeof importSite>;

export const getImportSite = route({
  method: 'get',
  path: '/v1/devices/{id}/import',
  tag: 'Files',
  summary: 'See what an import would land on',
  description: 'For a client that reads the file itself and sends events. A device that does not exist has none.',
  roles: IMPORTERS,
  territory: 'path',
  params: deviceParams,
  query: z.object({ source: identifier, from: timeInput, to: timeInput }),
  response: importSite,
});

export const getDiagnosis = route({
  method: 'get',
  path: '/v1/devices/{id}/diagnosis',
  tag: 'Devices',
  summary: 'Learn why a device does or does not doze',
  description: 'Findings, blind agreement, learned timings, and the reported timeline beside the predicted one.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    hours: z.coerce
      .number()
      .positive()
      .max(24 * 30)
      .default(24 * 7)
      .describe("How far to look back from the device's newest event."),
  }),
  large: true,
  response: diagnosis,
});
