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
  api: apiLevelParam.optional().describe("The device's API level, where the file does not show it."),
  tz: printable(100).optional().meta({
    description: "The time zone of the device's clock, where the file does not show it.",
    example: 'Europe/Oslo',
  }),
  year: z.coerce
    .number()
    .int()
    .min(2015)
    .max(9999)
    .optional()
    .describe('The year in which a log ends, where the file does not show it.'),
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
    'It takes a bugreport, a Battery History, a logcat, the output of `dumpsys deviceidle`, a whitelist, ' +
    'constants, an XML configuration or the dumps about an app. The kind of file is recognised by its ' +
    'content. Nothing is stored.',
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
  description:
    'What the file records is stored as events of the device, which is created if need be. Importing a file ' +
    'again changes nothing.',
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
    signOffs: z
      .array(timeOutput)
      .describe('The times within the period at which earlier imports ended with a `signOff` event.'),
  })
  .meta({ id: 'ImportSite', description: 'What a device already has where an import would add its events.' });
export type ImportSite = z.output<typeof importSite>;

export const getImportSite = route({
  method: 'get',
  path: '/v1/devices/{id}/import',
  tag: 'Files',
  summary: 'See what a device already has in the period of an import',
  description:
    'This is for a client that reads the file itself and sends the events. For a device that does not ' +
    'exist, the answer is empty.',
  roles: IMPORTERS,
  territory: 'path',
  params: deviceParams,
  query: z.object({
    source: identifier.describe('The `source` that the imported events will have.'),
    from: timeInput.describe('The time of the first of those events.'),
    to: timeInput.describe('The time of the last of those events.'),
  }),
  response: importSite,
});

export const getDiagnosis = route({
  method: 'get',
  path: '/v1/devices/{id}/diagnosis',
  tag: 'Devices',
  summary: 'Learn why a device does or does not doze',
  description:
    'The answer has findings, the timings that the device has shown, and its reported timeline beside the ' +
    'one that the model predicts from its inputs alone. At most 5,000 events are examined.',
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
