import { openSession } from '#store/connection';
import { freePort } from '#platform/embedded';
import { Redis } from 'ioredis';
import { execFileSync } from 'node:child_process';
import { chownSync, copyFileSync, chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { startCli } from '../support/cli.js';
import { query } from '../support/database.js';
import { storedTransitions } from '../support/history.js';
import { startRedis } from '../support/redis.js';
import { describeWith, programs } from '../support/requirements.js';
import { ADMIN_KEY, eventually } from '../support/service.js';
import { scratchFolder } from '../support/up.js';
import { startOwnPostgres } from './support/own-postgres.js';
import { comparable, expectedRows, QUICK_PROFILE } from './support/workload.js';

const PASSWORD = 'p@ss/word:1';
const SLOT_RANGES = [
  [0, 5460],
  [5461, 10_922],
  [10_923, 16_383],
];

describeWith(['redis', 'openssl'], 'over TLS, with passwords', () => {
  const folder = scratchFolder();
  const [certificate, key] = [join(folder, 'server.crt'), join(folder, 'server.key')];
  const stops = [];
  let postgres, databaseUrl;

  /** A Redis that the services can reach over TLS, and a plain connection to it for the test. */
  async function startSecureRedis(extraArgs = []) {
    const tlsPort = await freePort();
    const tls = [
      '--tls-port',
      tlsPort,
      '--tls-cert-file',
      certificate,
      '--tls-key-file',
      key,
      '--tls-ca-cert-file',
      certificate,
    ];
    const server = await startRedis(
      [...tls, '--tls-auth-clients', 'no', '--requirepass', PASSWORD, ...extraArgs].map(String),
    );
    const admin = new Redis(server.url, { password: PASSWORD });
    stops.push(
      () => server.stop(),
      () => admin.disconnect(),
    );
    return { admin, tlsPort, url: `rediss://:${encodeURIComponent(PASSWORD)}@localhost:${tlsPort}` };
  }

  async function startCluster() {
    const nodes = [];
    for (const [first, last] of SLOT_RANGES) {
      const busPort = await freePort();
      const config = join(folder, `nodes-${first}.conf`);
      const node = await startSecureRedis([
        '--cluster-enabled',
        'yes',
        '--tls-cluster',
        'yes',
        '--cluster-port',
        busPort,
        '--cluster-config-file',
        config,
      ]);
      await node.admin.call('CLUSTER', 'ADDSLOTSRANGE', first, last);
      for (const other of nodes) await other.admin.call('CLUSTER', 'MEET', '127.0.0.1', node.tlsPort, busPort);
      nodes.push(node);
    }
    for (const { admin } of nodes)
      await eventually(async () => expect(await admin.cluster('INFO')).toContain('cluster_state:ok'));
    return nodes;
  }

  /** A process of its own, because Node reads NODE_EXTRA_CA_CERTS only as it starts. */
  function startUp(env) {
    const settings = {
      PORT: '0',
      DOZEFLEET_DATA_DIR: folder,
      DOZEFLEET_ADMIN_KEY: ADMIN_KEY,
      DATABASE_URL: databaseUrl,
    };
    // Without the sweep, only alarms in Redis can move a device on.
    const up = startCli(['up'], {
      env: { ...settings, DOZEFLEET_SWEEP_INTERVAL: '0', NODE_EXTRA_CA_CERTS: certificate, ...env },
    });
    stops.push(() => up.stop());
    return up;
  }

  async function expectDevicesToDoze(up, prefix) {
    const [, url] = await up.waitFor(/(http:\/\/127[\d.:]+)[^]*Ctrl-C/);
    const at = Date.now();
    const logs = Array.from({ length: 40 }, (_, index) =>
      [QUICK_PROFILE, { type: 'screen', on: false }].map((body, seq) => ({
        deviceId: `${prefix}-${index}`,
        at,
        seq,
        ...body,
      })),
    );
    const request = {
      method: 'POST',
      headers: { authorization: `Bearer ${ADMIN_KEY}` },
      body: JSON.stringify(logs.flat()),
    };
    expect((await fetch(`${url}/v1/events?wait=true`, request)).ok).toBe(true);

    const expected = expectedRows(logs[0], at + 1500).map(comparable);
    expect(expected.at(-1).mode).toBe('light');
    await eventually(async () => {
      const stored = await storedTransitions(
        databaseUrl,
        logs.map(([{ deviceId }]) => deviceId),
      );
      const rows = stored.filter((row) => row.at <= at + 1500);
      expect(rows.map(comparable)).toEqual(logs.flatMap(() => expected));
    });
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    expect((await up.stop()).code).toBe(0);
  }

  beforeAll(async () => {
    const names = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', key];
    execFileSync(programs.openssl, ['req', '-x509', ...newKey, '-out', certificate, '-days', '2', ...names], {
      stdio: 'pipe',
    });
    postgres = await startOwnPostgres(async (cluster) => {
      const { uid, gid } = statSync(cluster);
      for (const name of ['server.crt', 'server.key']) {
        copyFileSync(join(folder, name), join(cluster, name));
        chownSync(join(cluster, name), uid, gid);
        chmodSync(join(cluster, name), 0o600);
      }
      return { ssl: 'on' };
    });
    databaseUrl = `${postgres.url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full&sslrootcert=${certificate}`;
    // From here on the server turns away whoever does not use TLS.
    const [{ hba_file: rules }] = await query(postgres.url, 'SHOW hba_file');
    await query(
      postgres.url,
      `COPY (SELECT 'hostssl all all all scram-sha-256') TO '${rules}'; SELECT pg_reload_conf()`,
    );
    const connectPlainly = () => openSession(`${postgres.url}?sslmode=disable`).then((client) => client.end());
    await eventually(() =>
      expect(connectPlainly().catch(({ cause }) => String(cause))).resolves.toMatch('no encryption'),
    );
  });
  afterAll(async () => {
    for (const stop of stops.reverse()) await stop();
    await postgres.remove();
  });

  it('runs on one Redis, and warns that it evicts', async () => {
    const redis = await startSecureRedis(['--maxmemory-policy', 'allkeys-lru']);
    const up = startUp({ REDIS_URL: redis.url });
    await expectDevicesToDoze(up, 'single');
    expect(up.output.stderr).toContain('Redis may evict queued events');
  });

  it('says that a password is wrong without logging it', async () => {
    const redis = await startSecureRedis();
    const up = startUp({ REDIS_URL: redis.url.replace('word', 'mistyped') });
    await up.waitFor(/WRONGPASS/);
    const { stdout, stderr } = await up.stop();
    expect(stdout + stderr).not.toContain('mistyped');
  });

  it('runs on a Redis Cluster of three nodes', async () => {
    const nodes = await startCluster();
    await expectDevicesToDoze(startUp({ REDIS_URL: nodes[0].url, DOZEFLEET_REDIS_CLUSTER: 'true' }), 'cluster');
    const queuesByNode = await Promise.all(nodes.map(({ admin }) => admin.keys('*events-*:meta')));
    expect(queuesByNode.filter((queues) => queues.length > 0).length).toBeGreaterThan(1);

    const unset = await startUp({ REDIS_URL: nodes[0].url }).exited;
    expect(unset).toMatchObject({ code: 1, stderr: expect.stringContaining('Set DOZEFLEET_REDIS_CLUSTER=true') });
  }, 120_000);
});
