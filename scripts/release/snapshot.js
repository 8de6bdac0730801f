// Records what this release stores and answers, in test/upgrade/fixtures/VERSION. Every later release must migrate
// that database, give the same answers and keep the same names.
import { createClient } from '#client';
import { Settings } from '#platform/settings';
import { dumpDatabase } from '#store/backup';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { startServices } from '../../dist/apps/cli/src/serve/start-services.js';
import { readJson, root } from '../run.js';
import { startScratchPostgres } from '../scratch-postgres.js';
import { DEVICE_IDS, fill, laterEvents } from './fill.js';
import { formatNames, publicNames } from './public-names.js';

const KEY = 'the-admin-key-of-the-snapshot';

const ofDevices = (...parts) =>
  DEVICE_IDS.flatMap((id) => parts.map((part) => `/v1/devices/${encodeURIComponent(id)}${part}`));
const FLEET_READS = ['/v1/devices', '/v1/groups', '/v1/whitelist', '/v1/groups/kiosks/whitelist', '/v1/audit'];
const SITE_READS = [
  ...['/policy', '/policy/revisions', '/adoption'].map((part) => `/v1/groups/depot${part}`),
  ...['/v1/webhooks', '/v1/triggers', '/v1/exemption-requests', '/v1/rejections', '/v1/configuration'],
];
const DEVICE_READS = ofDevices('/timeline', '/events', '/whitelist', '/desired', '/commands');

async function withService(databaseUrl, action) {
  const settings = new Settings({
    PORT: '0',
    DATABASE_URL: databaseUrl,
    DOZEFLEET_ADMIN_KEY: KEY,
    DOZEFLEET_LOG_LEVEL: 'warn',
  });
  const server = await startServices(['ingest', 'controller', 'api'], settings);
  return action(createClient({ url: server.url, key: KEY })).finally(server.close);
}

async function read(client, paths) {
  return Object.fromEntries(await Promise.all(paths.map(async (path) => [path, await client.get(path)])));
}

async function record(databaseUrl) {
  const nowMs = Date.now();
  const viewerKey = await withService(databaseUrl, (client) => fill(client, nowMs));
  const backup = await text(dumpDatabase(databaseUrl));
  const takenAt = new Date().toISOString();

  return withService(databaseUrl, async (client) => {
    const answers = await read(client, [...FLEET_READS, ...SITE_READS, ...DEVICE_READS]);
    // An awake device is reachable at the time of the read, which no later read can repeat.
    for (const device of answers['/v1/devices'].items) if (device.presence === 'awake') delete device.reachableAt;
    const events = laterEvents(nowMs);
    await client.post('/v1/events', { query: { wait: true }, body: events });
    const later = { events, answers: await read(client, ofDevices('/timeline')) };
    for (const { items } of Object.values(later.answers)) for (const row of items) delete row.recordedAt;

    return { backup, expected: { takenAt, viewerKey, answers, later } };
  });
}

const folder = join('test/upgrade/fixtures', readJson('package.json').version);
if (existsSync(join(root, folder))) {
  console.error(`${folder} exists, and a released snapshot must not change. Raise the version in package.json first.`);
  process.exit(2);
}

const postgres = await startScratchPostgres();
const { backup, expected } = await record(postgres.url).finally(postgres.stop);

mkdirSync(join(root, folder), { recursive: true });
writeFileSync(join(root, folder, 'backup.jsonl'), backup);
writeFileSync(join(root, folder, 'expected.json'), `${JSON.stringify(expected, null, 1)}\n`);
writeFileSync(join(root, folder, 'names.json'), formatNames(await publicNames(root)));
console.log(`Wrote ${folder}`);
