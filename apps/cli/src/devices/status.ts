import type { Client, Query, RequestBody, Schemas } from '#client';
import { basisInWords, presenceInWords, reachInWords, reasonInWords, stateInWords, wordFor } from '#rules';
import {
  countOf,
  formatRelative,
  formatTime,
  MODE_COLUMN,
  note,
  pageSizeFor,
  paintMode,
  print,
  printFields,
  printJson,
  printTable,
  safeLines,
  takeRows,
  type Column,
} from '../common/index.js';

type Device = Schemas['Device'];
type Filter = Query<'get', '/v1/device-count'>;
type Search = RequestBody<'post', '/v1/device-search'>;

export const DEVICES_SHOWN = 50;

interface Output {
  limit?: number;
  json?: boolean;
  csv?: boolean;
  sort?: string;
  count?: boolean;
  showLabel?: string[];
}

/** A window that is running late may open at any moment. A silent device's is too much of a guess to show. */
function describeNextWindow({ nextWindow, presence, contact }: Device): string | null {
  if (presence === 'overdue') return 'missed';
  if (!nextWindow || contact === 'silent') return null;
  return Date.parse(nextWindow.at) > Date.now() ? formatRelative(nextWindow.at) : 'due now';
}

function describeReach(device: Device): string {
  const { answer, reason } = reachInWords(device);
  return reason === null ? answer : `${answer}: ${reason}`;
}

const TABLE: Column<Device>[] = [
  { header: 'DEVICE', value: ({ id }) => id },
  { header: 'GROUP', value: ({ group }) => group },
  { header: 'API', value: ({ api, assumed }) => `${api}${assumed ? '?' : ''}` },
  MODE_COLUMN,
  { header: 'BASIS', value: basisInWords },
  { header: 'DEEP', value: ({ deep }) => deep },
  { header: 'LIGHT', value: ({ light }) => light },
  { header: 'LAST CHANGE', value: ({ since }) => formatTime(since) },
  { header: 'NEXT WINDOW', value: describeNextWindow },
  { header: 'CONTACT', value: ({ contact }) => wordFor('contact', contact) },
  { header: 'LAST HEARD', value: ({ lastHeardAt }) => lastHeardAt && formatRelative(lastHeardAt) },
];

function labelColumn(name: string): Column<Device> {
  return { header: name.toUpperCase(), value: ({ labels }) => (Object.hasOwn(labels, name) ? labels[name] : null) };
}

/** The same as the service's own CSV, which loads back as an inventory. */
async function printDeviceCsv(devices: Device[]): Promise<void> {
  const [{ deviceSheet }, { stringify }] = await Promise.all([import('#contract'), import('csv-stringify/sync')]);
  const { headers, cellsOf, options } = deviceSheet(
    [...new Set(devices.flatMap(({ labels }) => Object.keys(labels)))].sort(),
  );
  const text = stringify([headers, ...devices.map(cellsOf)], options);
  process.stdout.write(process.stdout.isTTY ? safeLines(text) : text);
}

/** Asks with a body, which has room for any ids. */
export async function* searchDevices(client: Client, body: Search): AsyncGenerator<Device> {
  for (let page = await client.post('/v1/device-search', { body }); ;) {
    yield* page.items;
    if (page.next === null) return;
    page = await client.post('/v1/device-search', { body: { ...body, cursor: page.next } });
  }
}

export async function showFleet(
  client: Client,
  filter: Filter,
  { json, csv, sort, count, ...output }: Output,
): Promise<void> {
  const countMatches = async () => (await client.get('/v1/device-count', { query: filter })).devices;
  if (count) return print(String(await countMatches()));
  const limit = output.limit ?? (json || csv ? Infinity : DEVICES_SHOWN);
  const { rows: devices, more } = await takeRows(
    searchDevices(client, { ...filter, sort, limit: pageSizeFor(limit) }),
    limit,
  );

  if (json) printJson(devices);
  else if (csv) await printDeviceCsv(devices);
  else if (devices.length > 0) printTable(devices, [...TABLE, ...(output.showLabel ?? []).map(labelColumn)]);
  else if (Object.keys(filter).length > 0) note('No device matches.');
  else note('There are no devices yet. Send an event, import a file, or start the service with --demo.');
  if (more)
    note(
      `These are the first ${limit} devices, of ${(await countMatches()).toLocaleString('en')}. Narrow the list, or raise --limit.`,
    );
}

export async function showDevice(client: Client, id: string, { json, csv }: Output): Promise<void> {
  const device = await client.get('/v1/devices/{id}', { path: { id } });
  if (json) return printJson(device);
  if (csv) return printDeviceCsv([device]);

  const { mode, nextWindow, contact, silentSince, lastRejection } = device;
  const labels = Object.entries(device.labels).map(([name, value]) => `${name}=${value}`);
  const isAhead = nextWindow && contact !== 'silent' && Date.parse(nextWindow.at) > Date.now();
  printFields({
    Device: device.id,
    Model: [device.manufacturer, device.model].filter(Boolean).join(' ') || undefined,
    API: `${device.api}${device.assumed ? ' (assumed)' : ''}`,
    Group: device.group ?? undefined,
    Labels: labels.join(', ') || undefined,
    Mode: {
      text: stateInWords(device),
      paint: (text) => paintMode(mode, text),
    },
    Doubt: sentencesOf(device.doubts),
    Deep: device.deep,
    Light: device.light,
    'Last change': describeTime(device.since),
    Reason: device.reason && reasonInWords(device.reason),
    Presence: presenceInWords(device),
    Contact: wordFor('contact', contact) + (silentSince ? ` since ${formatTime(silentSince)}` : ''),
    Reachable: describeReach(device),
    'Last heard': describeTime(device.lastHeardAt),
    Rejected: lastRejection
      ? `${countOf(lastRejection.count, 'event')}, the last ${formatRelative(lastRejection.at)}: ${lastRejection.reason}`
      : undefined,
    'Last event': describeTime(device.lastEventAt),
    'Next transition': describeTime(device.nextTransitionAt),
    'Next window': isAhead ? describeTime(nextWindow.at) : describeNextWindow(device),
    'Likely between':
      nextWindow && contact !== 'silent'
        ? `${formatTime(nextWindow.earliest)} and ${formatTime(nextWindow.latest)}`
        : undefined,
    Learned: sentencesOf(device.learned),
  });
}

function describeTime(time: string | null): string | null {
  return time && `${formatTime(time)} (${formatRelative(time)})`;
}

function sentencesOf(items: readonly { message: string }[]): string | undefined {
  return items.map(({ message }) => message).join(' ') || undefined;
}
