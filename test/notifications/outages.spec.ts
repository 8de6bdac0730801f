// Days of outages on a real database, with no controller: the test moves the clock, and hears and loses the devices.

import { Database } from '#store/database';
import { recordLosses, tellOfOutages } from '#store/notifications';
import { linesOf } from '../../apps/controller/src/notifications/people/sentences.js';
import { startService } from '../support/service.js';
import { deliveriesOf, HOUR_MS, MINUTE_MS } from './support.js';

const START = Date.parse('2026-03-01T10:00:00Z');
const HEARTBEAT_MS = 4 * HOUR_MS;
const STEP_MS = 4 * MINUTE_MS;
const AGAIN_AT = START + 80 * MINUTE_MS;
const BACK_AT = START + 6 * HOUR_MS;

const during = (from, to) => (_index, at) => at >= from && at < to;
const outage = during(START, BACK_AT);
/** For each site: how many devices it has, and whether one of them is without a network at a time. */
const SITES = {
  large: [900, outage],
  small: [10, outage],
  brief: [200, during(START, START + 40 * MINUTE_MS)],
  // One device never comes back, so the first outage is not over when the second begins.
  twice: [200, (index, at) => (index === 0 || at < START + 40 * MINUTE_MS || at >= AGAIN_AT) && outage(index, at)],
  straggling: [100, (index, at) => outage(index, at) || (index === 99 && at >= START)],
  half: [400, (index, at) => index % 2 === 0 && outage(index, at)],
  few: [48, (index, at) => index % 3 === 0 && outage(index, at)],
  worsening: [400, (index, at) => (index % 2 === 0 ? outage : during(START + HOUR_MS, BACK_AT))(index, at)],
  single: [100, (index, at) => index === 7 && outage(index, at)],
  late: [100, (index, at) => index === 0 && at === START],
};

let service;
const told = {};

beforeAll(async () => {
  service = await startService({}, ['api']);
  const database = service.get(Database);
  const body = { url: 'https://chat.example/hook', format: 'slack' };
  const { id: webhookId } = await service.client.post('/v1/webhooks', { body });
  await service.client.put('/v1/groups/{name}', { path: { name: 'all' } });

  const devices = [];
  for (const [site, [count, isCutOff]] of Object.entries(SITES)) {
    const ids = Array.from({ length: count }, (_, index) => `${site}-${index}`);
    await service.client.post('/v1/groups/{name}/devices', { path: { name: 'all' }, body: { ids, labels: { site } } });
    for (const [index, id] of ids.entries()) {
      const heardAt = START - HEARTBEAT_MS + Math.floor((index * HEARTBEAT_MS) / count);
      devices.push({ id, heardAt, isCutOff: (at) => isCutOff(index, at), lag: (index % 5) * STEP_MS });
    }
  }
  const hear = (heard) =>
    database.query(
      'UPDATE device_states SET heard_ms = at FROM unnest($1::text[], $2::bigint[]) AS heard (device, at) WHERE id = device',
      [heard.map(({ id }) => id), heard.map(({ heardAt }) => heardAt)],
    );
  await hear(devices);

  for (let now = START; now < BACK_AT + 5.5 * HOUR_MS; now += STEP_MS) {
    const due = devices.filter(({ heardAt }) => heardAt + HEARTBEAT_MS <= now);
    // One that has failed tries again only now and then.
    const getsThrough = ({ id, isCutOff, isLost, lag }) =>
      !isCutOff(now) && !(isLost && !id.startsWith('late') && isCutOff(now - lag));
    const heard = due.filter(getsThrough);
    const lost = due.filter((device) => !device.isLost && !getsThrough(device));
    for (const device of heard) Object.assign(device, { heardAt: now, isLost: false });
    for (const device of lost) device.isLost = true;
    await hear(heard);
    await recordLosses(
      database,
      lost.map(({ id, heardAt }) => ({ webhookId, deviceId: id, isSilent: true, heardAt })),
      now,
    );
    await Promise.all([tellOfOutages(database, now), tellOfOutages(database, now)]);
  }

  for (const { message } of await deliveriesOf(service, webhookId)) {
    const [{ text }] = linesOf([message], webhookId, null);
    (told[message.data.site.name] ??= []).push({ text, minutes: (Date.parse(message.timestamp) - START) / MINUTE_MS });
  }
}, 120_000);
afterAll(() => service.stop());

const textsOf = (site) => (told[site] ?? []).map(({ text }) => text);

it('tells of a site that loses its network within a quarter of an hour, and once more when it is back', () => {
  expect(textsOf('large')).toEqual([
    expect.stringMatching(
      /^None of the 900 devices at site large has been heard since 2026-03-01 09:59 UTC, and \d+ have/,
    ),
    expect.stringMatching(/^\d+ devices at site large are back: /),
  ]);
  expect(told.large[0].minutes).toBeLessThanOrEqual(15);
  expect(told.large[1].minutes - 360).toBeLessThanOrEqual(15);
});

it.each(['small', 'brief'])('gives the same two messages for the site %s', (site) => {
  expect(textsOf(site)).toEqual([expect.stringMatching(/^None of the /), expect.stringMatching(/ are back: /)]);
});

it('tells of a second outage soon after the first as promptly', () => {
  expect(textsOf('twice').slice(0, 3)).toEqual(
    [/^None of the /, / are back: /, /^None of the /].map(expect.stringMatching),
  );
  expect(told.twice[2].minutes - 80).toBeLessThanOrEqual(15);
});

it('names a device that does not come back with its site', () => {
  expect(textsOf('straggling').slice(2)).toEqual([
    'straggling-99 at site straggling has not come back with the others. It was last heard at 2026-03-01 09:57 UTC.',
  ]);
});

it('gives one message when a part of a site is lost, and counts all of it when it is back', () => {
  expect(textsOf('half')).toEqual([
    expect.stringMatching(/^\d+ devices at site half have fallen silent so far: .* no further alert\.$/),
    expect.stringMatching(/^200 devices at site half are back: .* and 195 more\.$/),
  ]);
  expect(told.half[0].minutes).toBeLessThanOrEqual(15);
});

it('still tells at once when the rest of such a site follows', () => {
  expect(textsOf('worsening')[1]).toMatch(/^None of the 400 devices/);
  expect(told.worsening[1].minutes - 60).toBeLessThanOrEqual(25);
});

it('does not give a message for each device of a small part, whose losses are far apart', () => {
  expect(textsOf('few')).toEqual([
    expect.stringMatching(/^few-0 at site few has fallen silent/),
    expect.stringMatching(/^few-3 at site few has fallen silent/),
    expect.stringMatching(/^14 devices at site few have fallen silent: /),
    expect.stringMatching(/^16 devices at site few are back: /),
  ]);
});

it('names a single device, both ways', () => {
  expect(textsOf('single')).toEqual([
    'single-7 at site single has fallen silent. It was last heard at 2026-03-01 06:16 UTC.',
    'single-7 at site single is back.',
  ]);
});

it('says nothing of a heartbeat that is a few minutes late', () => {
  expect(textsOf('late')).toEqual([]);
});
