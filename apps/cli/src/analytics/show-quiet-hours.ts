import type { Client, Query } from '#client';
import { formatDuration, paintMode, print, printFields, printJson, printTable } from '../common/index.js';
import { bar, formatShare, printBody, type Format } from './output.js';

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
