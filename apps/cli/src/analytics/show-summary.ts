import type { Client, Query } from '#client';
import { MODES, type Mode } from '#doze';
import { wordFor, type WordKind } from '#rules';
import { formatDuration, note, paintMode, print, printFields, printJson, printTable } from '../common/index.js';
import { bar, formatShare, printBody, type Format } from './output.js';

function listCounts(counts: Record<string, number>, kind?: WordKind): string | null {
  const present = Object.entries(counts).filter(([, count]) => count > 0);
  return present.map(([name, count]) => `${count} ${kind ? wordFor(kind, name) : name}`).join(', ') || null;
}

/** The counts are of devices, which "1 rejected events" would not say. */
function listDoubts(counts: Record<string, number>): string {
  const present = Object.entries(counts).filter(([, count]) => count > 0);
  return present.map(([code, count]) => `${wordFor('doubt', code)}: ${count}`).join(', ');
}

export async function showSummary(
  client: Client,
  query: Query<'get', '/v1/analytics/summary'>,
  { json, csv }: Format,
): Promise<void> {
  if (csv) return printBody(await client.raw('get', '/v1/analytics/summary', { query: { ...query, format: 'csv' } }));
  const summary = await client.get('/v1/analytics/summary', { query });
  if (json) return printJson(summary);

  const { devices, modes, silentByMode, inDoubtByMode, contact, reachable } = summary;
  const { any: inDoubt, ...doubts } = summary.doubts;
  printTable(
    [...MODES],
    [
      { header: 'MODE', value: (mode) => wordFor('mode', mode) },
      { header: 'DEVICES', value: (mode) => modes[mode], align: 'right' },
      ...(contact.silent > 0
        ? [{ header: 'OF THEM SILENT', value: (mode: Mode) => silentByMode[mode], align: 'right' as const }]
        : []),
      ...(inDoubt > 0
        ? [{ header: 'IN DOUBT', value: (mode: Mode) => inDoubtByMode[mode], align: 'right' as const }]
        : []),
      { header: 'SHARE', value: (mode) => formatShare(modes[mode], devices), align: 'right' },
      { header: '', value: (mode) => bar(modes[mode] / (devices || 1)), paint: (text, mode) => paintMode(mode, text) },
    ],
  );
  print();
  printFields({
    Devices: devices,
    Contact: listCounts(contact, 'contact'),
    'In doubt': inDoubt > 0 ? `${inDoubt} (${listDoubts(doubts)})` : undefined,
    Presence: listCounts(summary.presence),
    Deep: listCounts(summary.deep),
    Light: listCounts(summary.light),
    Reachable: reachable.map((horizon) => `${horizon.devices} within ${formatDuration(horizon.withinMs)}`).join(', '),
  });
  if (inDoubt > 0) note('`dozefleet status --doubt any` lists the devices in doubt.');
}
