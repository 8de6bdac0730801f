// Calls every route of the contract at its limits, on the real program with a heap of 256 MB. A new route fails here
// until it has its largest request below, and a new list until the fleet has more than a page of it.

import * as contract from '#contract';
import { freePort } from '#platform/embedded';
import { get as startGet } from 'node:http';
import { Agent } from 'undici';
import { fixtures } from '../../libs/android/src/testing/index.js';
import { startCli } from '../support/cli.js';
import { createDatabase, query } from '../support/database.js';
import { ADMIN_KEY, eventually } from '../support/service.js';
import {
  deviceOf,
  IS_LONG,
  longestLabels,
  longestLists,
  longestReport,
  longText,
  packageOf,
  storeLargestFleet,
  times,
} from './support/largest-fleet.js';

const MIB = 1024 * 1024;
const TIMEOUT_MS = IS_LONG ? 1_800_000 : 240_000;
const AT_ONCE = IS_LONG ? 10 : 1;

const keys = { admin: ADMIN_KEY };
const params = { id: 'full', name: 'full', package: packageOf('fleet', 1), webhookId: 1, triggerId: 1, entryId: 1 };
Object.assign(params, { requestId: 1, rolloutId: 1 });

const ids = times(1000, (index) => deviceOf(index + 1));
const remark = longText(500);
const policy = { body: { preset: 'light-only' } };
const pilot = { body: { preset: 'light-only', percent: 50 } };
const entry = (kind) => ({ params: { package: packageOf(kind, 1) }, body: { reason: remark } });
const ofEach = (nameOf, caseOf) =>
  Object.fromEntries(['Fleet', 'Group', 'Device'].map((kind) => [nameOf(kind), caseOf(kind.toLowerCase())]));
const flicker = (changes) => '9,h,60000,-S,Bp=n,di=off\n9,h,60000,+S,Bp=a,di=full\n'.repeat(Math.ceil(changes / 6));
const byDevice = { query: 'by=device&interval=hour' };
const short = { isShort: true };

/** What a route needs beyond the names above and `limit=1000`. A list `isShort` if its limits keep it to a page. */
const CASES = {
  ...ofEach((kind) => `put${kind}Entry`, entry),
  ...ofEach(
    (kind) => `delete${kind}Entry`,
    (kind) => ({ params: entry(kind).params }),
  ),
  ...ofEach(
    (kind) => `put${kind}Policy`,
    (kind) => (kind === 'device' ? policy : pilot),
  ),
  ...ofEach(
    (kind) => `check${kind}Policy`,
    () => policy,
  ),
  ...ofEach(
    (kind) => `list${kind}Adoption`,
    (kind) => ({ query: `package=${params.package}`, isShort: kind === 'device' }),
  ),
  widenFleetPilot: { body: { percent: 90, note: remark } },
  widenGroupPilot: { body: { percent: 90, note: remark } },
  getFleetWhitelist: short,
  getGroupWhitelist: { query: 'view=effective' },
  listTemporaryEntries: short,
  listPresets: short,
  listWebhooks: short,
  listTriggers: short,
  listSleeplessDevices: short,
  listEvents: { query: 'order=newest' },
  listOutOfStep: { maxMib: 6 },
  getDecision: { query: `package=${params.package}` },
  getForecast: { query: 'hours=72' },
  getDiagnosis: { query: 'hours=720' },
  getImportSite: { query: `source=file&from=0&to=${Date.now()}` },
  getResidency: byDevice,
  getTimeToIdle: byDevice,
  getIdleEndings: byDevice,
  getWindowCounts: byDevice,
  exportConfiguration: IS_LONG ? { status: 409 } : { maxMib: contract.MAX_EXPORT_MIB },
  applyConfiguration: {
    body: {
      devices: Object.fromEntries(
        times(IS_LONG ? 4000 : 100, (index) => [deviceOf(index + 400), { whitelist: ['a.a'] }]),
      ),
    },
    maxMib: 16,
  },
  changeWhitelists: {
    body: {
      changes: ids.map((scopeName) => ({
        scope: 'device',
        scopeName,
        package: packageOf('device', 1),
        reason: remark,
      })),
    },
  },
  postEvents: { body: times(10_000, () => ({ type: longText(40) })).with(0, { deviceId: 'full', ...longestLists(0) }) },
  syncDevice: {
    body: { events: times(1000, () => ({ type: longText(40) })) },
    atOnce: ids.slice(0, IS_LONG ? 300 : 8),
  },
  putApplyReport: { body: longestReport() },
  explainFile: { body: flicker(IS_LONG ? 70_000 : 600), maxMib: 16 },
  importFile: { body: fixtures.dump, params: { id: 'imported' } },
  putDevice: { body: { labels: longestLabels('b') } },
  putGroup: { body: { description: remark } },
  addGroupDevices: { params: { name: 'other' }, body: { ids, labels: longestLabels('c') } },
  searchDevices: { body: { id: ids, sort: '-lastHeardAt', limit: 1000 } },
  importInventory: {
    body: [
      ['id', ...Object.keys(longestLabels('d'))],
      ...ids.map((id) => [id, ...Object.values(longestLabels('d'))]),
    ].join('\n'),
  },
  moveDevices: { body: { devices: { id: ids }, group: null, dryRun: true } },
  labelDevices: { body: { devices: { id: ids }, labels: longestLabels('e') } },
  commandDevices: { body: { devices: { id: ids }, command: { name: 'step' } } },
  deleteDevices: { body: { devices: { id: ids } } },
  sendDeviceCommand: { body: { name: 'step' } },
  sendGroupCommand: { body: { name: 'step' } },
  acknowledgeCommand: { body: { output: longText(2000) } },
  grantTemporaryEntry: { body: { package: 'a.a', durationMs: 1 }, status: 409 },
  requestExemption: { body: { package: 'a.a', reason: remark } },
  approveExemption: { body: { note: remark } },
  refuseExemption: { params: { requestId: 2 }, body: { note: remark } },
  createKey: { body: { name: longText(128), role: 'viewer' } },
  createSession: { status: 409 },
  endSessions: { query: 'person=nobody' },
  createEnrolmentSecret: { body: {} },
  enrol: { body: { deviceId: longText(128), token: longText(256) } },
  createWebhook: { body: { url: 'https://example.com/', types: [] } },
  updateWebhook: { body: { description: remark } },
  rotateWebhookSecret: { body: {} },
  testWebhook: { status: 409 },
  redeliverAll: { body: {} },
  createTrigger: { body: { name: longText(128), when: 'reachable', webhookId: 1 } },
  createTriggers: {
    body: {
      triggers: ids.map((scopeName) => {
        return {
          name: longText(128),
          when: 'overdue',
          scope: 'device',
          scopeName,
          webhookId: 2,
          // With the rest, this fills the largest body.
          payload: 'x'.repeat(3600),
        };
      }),
    },
  },
  updateTrigger: { body: { name: longText(128) } },
  retrySetAside: { body: {} },
  deleteWebhook: { params: { webhookId: IS_LONG ? 1 : 2 } },
  discardSetAside: { params: { entryId: 100 } },
  startWhatIf: { body: { api: 28, sampleSize: 5000 } },
};

/** Reading comes first, while all is there, and whatever holds other things is deleted last. */
const stageOf = ({ method, path }) =>
  method === 'get' ? 0 : method === 'delete' || path.endsWith('/delete') ? 100 - path.split('/').length : 1;
const routes = Object.entries(contract)
  .filter(([, route]) => contract.isRoute(route))
  .sort(([, one], [, other]) => stageOf(one) - stageOf(other));

let database, url;
const processes = [];
/** The last of ten long answers can wait its turn for more than the five minutes that `fetch` allows. */
const dispatcher = new Agent({ headersTimeout: TIMEOUT_MS });

function call(route, { params: own, query: asked = '', body }) {
  const path = route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent({ ...params, ...own }[name]));
  const limit = route.query?.shape.limit ? `limit=${contract.MAX_PAGE_SIZE}` : '';
  // A viewer's key reaches no session.
  const roles = route.tag === 'Sessions' ? ['admin'] : ['viewer', 'admin', 'enrolment'];
  const role = roles.find((candidate) => route.roles.includes(candidate));
  return fetch(`${url}${path}?${[limit, asked].filter(Boolean).join('&')}`, {
    method: route.method.toUpperCase(),
    headers: { authorization: `Bearer ${keys[role]}` },
    body: typeof body === 'object' ? JSON.stringify(body) : body,
    dispatcher,
  });
}
const answerTo = async (route, request) => (await call(route, request)).json();

beforeAll(async () => {
  database = await createDatabase();
  await storeLargestFleet(database.url);
  const port = await freePort();
  url = `http://127.0.0.1:${port}`;
  const env = { DATABASE_URL: database.url, DOZEFLEET_ADMIN_KEY: ADMIN_KEY, NODE_OPTIONS: '--max-old-space-size=256' };
  processes.push(startCli(['serve', 'api'], { env: { ...env, PORT: String(port) } }));
  processes.push(startCli(['serve', 'controller'], { env: { ...env, PORT: '0' } }));
  await Promise.all(processes.map((running) => running.waitFor(/is listening/)));

  keys.viewer = (await answerTo(contract.createKey, CASES.createKey)).key;
  await call(contract.putGroup, { params: { name: 'new' } });
  for (const route of [contract.putFleetPolicy, contract.putGroupPolicy]) await call(route, pilot);
  keys.enrolment = (await answerTo(contract.createEnrolmentSecret, { params: { name: 'new' } })).key;
  params.whatIfId = (await answerTo(contract.startWhatIf, { body: { deviceId: 'full', api: 28 } })).id;
  const [names] = await query(
    database.url,
    `SELECT (SELECT id FROM api_keys ORDER BY number LIMIT 1) AS "keyId", 'msg_' || md5('1') AS "deliveryId",
       (SELECT id FROM sessions LIMIT 1) AS "sessionId",
       (SELECT min(revision)::int FROM policy_revisions WHERE scope_kind = 'device') AS revision,
       (SELECT command_id FROM device_commands WHERE outcome IS NULL LIMIT 1) AS "commandId"`,
  );
  Object.assign(params, names);
}, TIMEOUT_MS);

afterEach(() => {
  const ended = processes.filter(({ child }) => child.exitCode !== null || child.signalCode !== null);
  expect(ended.map(({ output }) => output.stderr.slice(-3000))).toEqual([]);
});

afterAll(async () => {
  await Promise.all(processes.map((running) => running.stop('SIGKILL')));
  await database?.drop();
}, TIMEOUT_MS);

it('has a case for no route that is gone', () => {
  expect(Object.keys(CASES).filter((name) => !contract.isRoute(contract[name]))).toEqual([]);
});

it(
  'loses nothing and repeats nothing across pages that end early',
  async () => {
    for (const [route, asked, identify] of [
      [contract.listDevices, '', ({ id }) => id],
      [contract.listAudit, 'action=device.update', ({ id }) => id],
      [contract.listEvents, 'type=whitelist', ({ at }) => at],
      [contract.listOutOfStep, '', ({ deviceId }) => deviceId],
    ]) {
      const first = await answerTo(route, { query: asked });
      const second = await answerTo(route, { query: `${asked}&cursor=${first.next}` });
      const seen = [...first.items, second.items[0]].map(identify);
      expect(first.items.length).toBeLessThan(1000);
      if (route === contract.listAudit) expect(seen).toEqual(seen.map((_, index) => `${seen[0] - index}`));
      else if (route === contract.listEvents)
        expect(seen.map(Date.parse)).toEqual(seen.map((_, index) => Date.parse(seen[0]) + 1000 * index));
      else expect(seen).toEqual(['full', ...ids].slice(0, seen.length));
    }
  },
  TIMEOUT_MS,
);

it(
  'holds only so many answers that are not read, and no viewer takes the room of an admin',
  async () => {
    // Release 0.1.0 made entries of any size. This one is also more than the system's buffers take off the service.
    const [{ id }] = await query(
      database.url,
      `INSERT INTO set_aside_events (device_id, cause, detail, events) VALUES ('old', 'horizon', '', json_build_array(
       json_build_object('at', 0, 'receivedAt', 0, 'body', json_build_object('user', repeat('x', ${22 * MIB})))
     )) RETURNING id`,
    );
    const path = `${url}/v1/set-aside/${id}`;
    const unread = [];
    const statusOf = (role) =>
      new Promise((resolve, reject) => {
        const headers = { authorization: `Bearer ${keys[role]}` };
        unread.push(
          startGet(path, { headers, agent: false }, ({ statusCode }) => resolve(statusCode)).on('error', reject),
        );
      });
    try {
      for (let count = 0; count < 3; count++) expect(await statusOf('viewer')).toBe(200);
      expect((await answerTo(contract.listDevices, {})).detail).toBe('Too many large answers are waiting to be read.');
      expect(await statusOf('admin')).toBe(200);
    } finally {
      for (const request of unread) request.destroy();
    }
    await eventually(async () => expect((await answerTo(contract.getApplyReport, {})).items).toHaveLength(1700));
  },
  TIMEOUT_MS,
);

it(
  'refuses what would take far more memory to work on than to send',
  async () => {
    const constants = Object.fromEntries(times(300_000, (index) => [index.toString(36), null]));
    const wrongLists = Object.fromEntries(times(240, (index) => [index, { whitelist: Array(1000).fill({}) }]));
    const answers = [
      await answerTo(contract.checkFleetPolicy, { body: { constants } }),
      await answerTo(contract.postEvents, { body: { deviceId: 'full', type: 'profile', constants } }),
      await answerTo(contract.explainFile, { body: flicker(200_000) }),
      await answerTo(contract.applyConfiguration, { body: { policy: { constants } } }),
      await answerTo(contract.applyConfiguration, { body: { devices: wrongLists } }),
    ];
    expect(answers.map(({ status, detail }) => `${status} ${detail}`)).toEqual([
      '413 The body has an object with over 10000 fields.',
      '413 The body has an object with over 10000 fields.',
      expect.stringMatching(/^413 The file has 200000 changes of state/),
      expect.stringMatching(/^400 Invalid body: policy.constants/),
      expect.stringMatching(/^400 Invalid body: devices/),
    ]);
  },
  TIMEOUT_MS,
);

it(
  'adds up all devices as one key, for several queries at once',
  async () => {
    const series = [contract.getResidency, contract.getTimeToIdle, contract.getIdleEndings, contract.getWindowCounts];
    const asked = series.flatMap((route) => times(Math.ceil(AT_ONCE / 4), () => route));
    const answers = await Promise.all(asked.map((route) => answerTo(route, { query: 'by=group&group=full' })));
    const [{ devices }] = await query(database.url, 'SELECT count(*)::int AS devices FROM devices');
    expect(answers.map(({ items }) => items[0].devices)).toEqual(asked.map(() => devices));
  },
  TIMEOUT_MS,
);

it.each(routes)(
  '%s has a bounded answer',
  async (name, route) => {
    const { status = contract.statusOf(route), maxMib = 4.01, isShort, atOnce, ...request } = CASES[name] ?? {};
    expect(['its largest body is given', 'body' in request]).toEqual(['its largest body is given', 'body' in route]);
    const requests =
      atOnce?.map((id) => ({ ...request, params: { id } })) ?? times(route.large ? AT_ONCE : 1, () => request);

    await Promise.all(
      requests.map(async (each) => {
        const response = await call(route, each);
        if (route === contract.getStream) {
          expect(response.status).toBe(status);
          return response.body.cancel();
        }
        const text = await response.text();
        const busy = requests.length > 50 ? /waiting to be read|events are arriving at once/ : /waiting to be read/;
        if (requests.length > 2 && response.status === 503) return expect(text).toMatch(busy);
        expect([response.status, response.status === status ? '' : text.slice(0, 500)]).toEqual([status, '']);
        expect(Buffer.byteLength(text) / MIB).toBeLessThan(maxMib);
        if (route.query?.shape.cursor && !isShort) expect(JSON.parse(text).next).not.toBeNull();
      }),
    );
  },
  TIMEOUT_MS,
);
