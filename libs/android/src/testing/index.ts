// Made-up device files, and the ways in which people save them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { readDeviceFile } from '../file/index.js';

export * from './wrappings.js';

const load = (name: string) => readFileSync(join(import.meta.dirname, 'fixtures', name), 'utf8');
const section = (name: string, text: string) =>
  `------ ${name} (command) ------\n${text}------ 0.1s was the duration of '${name}' ------\n`;
const service = (name: string, text: string) =>
  `${'-'.repeat(79)}\nDUMP OF SERVICE ${name}:\n${text}--------- 0.1s was the duration of dumpsys ${name}\n`;

/** The zone comes after the logs, as it does in a real one. */
export function bugreport({ settings = '', filler = '' } = {}) {
  return [
    '== dumpstate: 2025-03-14 23:45:00\n',
    section('SYSTEM LOG', `03-14 22:00:00.000  1000  1500  1500 I Accounts: alice@example.com signed in\n${filler}`),
    section('EVENT LOG', load('events.txt')),
    section(
      'SYSTEM PROPERTIES',
      '[persist.sys.timezone]: [Europe/Oslo]\n[ro.build.version.sdk]: [34]\n[ro.product.model]: [Slate 8]\n[ro.serialno]: [SERIAL123]\n',
    ),
    service('batterystats', load('history.txt')),
    service('deviceidle', load('dump.txt')),
    service('settings', settings),
  ].join('');
}

export const fixtures = {
  history: load('history.txt'),
  checkin: load('history-checkin.txt'),
  format2: load('history-format2.txt'),
  events: load('events.txt'),
  debugLines: load('debug-pasted.txt'),
  dump: load('dump.txt'),
  whitelist: load('whitelist.txt'),
  constants: load('constants.txt'),
  commands: load('constants-commands.txt'),
  deviceidleXml: load('deviceidle.xml'),
  sysconfig: load('sysconfig.xml'),
  bugreport: bugreport(),
};

export function zipOf(files: Record<string, string | Buffer>) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

export function read(content: string | Buffer, chunkBytes = 65_536) {
  const bytes = Buffer.from(content);
  const chunks = [];
  for (let start = 0; start < bytes.length; start += chunkBytes) chunks.push(bytes.subarray(start, start + chunkBytes));
  return readDeviceFile({ bytes: Readable.from(chunks) });
}

/** A recording's facts in short, such as `22:01:00 screen false`. With `start` 0 they have their dates. */
export function told({ facts }, start = 11) {
  return facts.map(
    ({ atMs, ...fact }) => `${new Date(atMs).toISOString().slice(start, 19)} ${Object.values(fact).join(' ')}`,
  );
}
