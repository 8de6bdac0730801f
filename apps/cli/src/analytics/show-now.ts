import type { Client, Query } from '#client';
import { MODES } from '#doze';
import { formatDuration, paintMode, print, printFields, printJson, printTable } from '../common/index.js';
import { formatShare, printBody, type Format } from './output.js';

const BAR_WIDTH = 30;

const bar = (share: number): string => '█'.repeat(Math.round(share * BAR_WIDTH));

function listCounts(counts: Record<string, number>): string | null {
  const present = Object.entries(counts).filter(([, count]) => count > 0);
  return present.map(([name, count]) => `${count} ${name}`).join(', ') || null;
}

export async function showSummary(
  client: Client,
  query: Query<'get', '/v1/analytics/summary'>,
  { json, csv }: Format,
): Promise<void> {
  if (csv) return printBody(await client.raw('get', '/v1/analytics/summary', { query: { ...query, format: 'csv' } }));
  const summary = await client.get('/v1/analytics/summary', { query });
  if (json) return printJson(summary);

  const { devices, modes, reachable } = summary;
  printTable(
    [...MODES],
    [
      { header: 'MODE', value: (mode) => mode },
      { header: 'DEVICES', value: (mode) => modes[mode], align: 'right' },
      { header: 'SHARE', value: (mode) => formatShare(modes[mode], devices), align: 'right' },
      { header: '', value: (mode) => bar(modes[mode] / (devices || 1)), paint: (text, mode) => paintMode(mode, text) },
    ],
  );
  print();
  printFields({
    Devices: devices,
    Presence: listCounts(summary.presence),
    Deep: listCounts(summary.deep),
    Light: listCounts(summary.light),
    Reachable: reachable.map((horizon) => `${horizon.devices} within ${formatDuration(horizon.withinMs)}`).join(', '),
  });
}

export async function showQuietHours(
  client: Client,
  id: string,
  query: Query<'get', '/v1/devices/{id}/quiet-hours'>,
  { json, csv }: Format,
): Promise<void> {
  const path = { id };
  if (csv)
    return printBody(
      await client.raw('get', '/v1/devices/{id}/quiet-hours', { path, query: { ...query, format: 'csv' } }),
    );
  const answer = await client.get('/v1/devices/{id}/quiet-hours', { path, query });
  if (json) return printJson(answer);

  printTable(answer.hours, [
    { header: 'HOUR', value: ({ hour }) => `${String(hour).padStart(2, '0')}:00` },
    { header: 'DATA', value: ({ knownMs }) => formatDuration(knownMs), align: 'right' },
    { header: 'DEEP IDLE', value: ({ deepMs, knownMs }) => formatShare(deepMs, knownMs), align: 'right' },
    { header: '', value: ({ share }) => bar(share ?? 0), paint: (text) => paintMode('deep', text) },
  ]);
  print();
  const runs = answer.quiet?.map(({ start, end, hours }) => (hours === 24 ? 'all day' : `${start} to ${end}`));
  printFields({ Quiet: runs ? runs.join(', ') || 'no hour' : 'too little data to say', Zone: answer.tz });
}
