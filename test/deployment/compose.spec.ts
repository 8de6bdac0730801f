// There is no Docker here: the file's commands, settings and health checks run as local processes. Only addresses
// change, and the tests' PostgreSQL stands in for the image.
import { createClient } from '#client';
import { freePort } from '#platform/embedded';
import { Redis } from 'ioredis';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase, query } from '../support/database.js';
import { startProcess } from '../support/processes.js';
import { startRedis } from '../support/redis.js';
import { describeWith, projectRoot } from '../support/requirements.js';
import { scratchFolder } from '../support/up.js';
import { readImage, readServices } from './compose-file.js';

const secrets = { POSTGRES_PASSWORD: 'first', REDIS_PASSWORD: 'second', DOZEFLEET_ADMIN_KEY: 'a'.repeat(48) };
const services = readServices(secrets);
const image = readImage();

describe('docker-compose.yml', () => {
  it.each(Object.keys(secrets))('has no default for %s', (name) => {
    expect(() => readServices({ ...secrets, [name]: '' })).toThrow(`${name} is required`);
  });

  it('gives the services the account that PostgreSQL creates', () => {
    const { POSTGRES_USER: user, POSTGRES_PASSWORD: password } = services.postgres.environment;
    for (const name of ['migrate', 'tools', 'ingest', 'controller', 'api']) {
      expect(services[name].environment.DATABASE_URL).toBe(`postgresql://${user}:${password}@postgres:5432/${user}`);
    }
  });

  it('publishes only ingest and the api, where they listen whatever .env says, and not as root', () => {
    const published = Object.keys(services).filter((name) => services[name].ports);
    expect(published).toEqual(['ingest', 'api']);
    for (const name of published) {
      const { ports, environment } = services[name];
      expect(environment).toMatchObject({ HOST: '0.0.0.0', PORT: ports[0].split(':').at(-1) });
    }
    expect(image).toMatchObject({ user: 'node', env: { HOST: '0.0.0.0' } });
  });
});

describeWith('redis', 'the commands of docker-compose.yml, with two controllers', () => {
  const redisFolder = scratchFolder();
  let database, redis;
  const containers = [];

  async function startContainer(name) {
    const { command, environment, healthcheck } = services[name];
    const port = await freePort();
    const env = {
      PATH: process.env.PATH,
      ...image.env,
      ...environment,
      HOST: '127.0.0.1',
      PORT: String(port),
      DATABASE_URL: database.url,
      REDIS_URL: environment.REDIS_URL?.replace('@redis:6379', `@127.0.0.1:${redis.port}`),
    };
    const run = ([program, ...args]) => startProcess(program, args, { cwd: projectRoot, env });
    const container = {
      ...run([...image.entrypoint, ...command]),
      client: createClient({ url: `http://127.0.0.1:${port}`, key: secrets.DOZEFLEET_ADMIN_KEY }),
      isHealthy: async () => (await run(healthcheck.test.slice(1)).exited).code === 0,
    };
    containers.push(container);
    return container;
  }

  beforeAll(async () => {
    database = await createDatabase({ migrated: false });
    redis = await startRedis([...services.redis.command.slice(1), '--dir', redisFolder]);
  });

  afterAll(async () => {
    await Promise.all(containers.map((container) => container.stop('SIGKILL')));
    await redis.stop();
    await database.drop();
  });

  it('make Redis keep whatever it has acknowledged', async () => {
    const connection = new Redis(redis.url, { password: secrets.REDIS_PASSWORD });
    const settings = ['appendonly', 'appendfsync', 'maxmemory-policy'];
    const values = await Promise.all(settings.map(async (name) => (await connection.config('GET', name))[1]));
    connection.disconnect();
    expect(values).toEqual(['yes', 'always', 'noeviction']);
  });

  it('migrate, become healthy, carry an event from ingest to the api, and stop when asked', async () => {
    expect(await (await startContainer('migrate')).exited).toMatchObject({ code: 0 });

    const all = [];
    for (const name of ['ingest', 'api', 'controller', 'controller']) all.push(await startContainer(name));
    await Promise.all(all.map((container) => container.waitFor(/is listening/)));
    for (const container of all) expect(await container.isHealthy()).toBe(true);

    const [ingest, api] = all;
    const body = { deviceId: 'kiosk', at: Date.now() - 90 * 60_000, type: 'screen', on: false };
    await ingest.client.post('/v1/events', { query: { wait: true }, body });
    expect(await api.client.get('/v1/devices/{id}', { path: { id: 'kiosk' } })).toMatchObject({ mode: 'deep' });

    const exits = await Promise.all(all.map((container) => container.stop()));
    expect(exits.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
    expect(await api.isHealthy()).toBe(false);
  }, 120_000);

  it('back up and restore through `tools`, by the lines of docs/reference/backup.md', async () => {
    const page = readFileSync(join(projectRoot, 'docs/reference/backup.md'), 'utf8');
    const [program, main] = image.entrypoint;
    const run = (name, databaseUrl) => {
      const [line] = new RegExp(`^.*docker compose run .* tools ${name} .*$`, 'm').exec(page);
      const script = line.replace('docker compose run --rm -T tools', `${program} "${join(projectRoot, main)}"`);
      const env = { PATH: process.env.PATH, ...image.env, DATABASE_URL: databaseUrl };
      return startProcess('sh', ['-c', script], { cwd: redisFolder, env }).exited;
    };
    expect(await run('backup', database.url)).toMatchObject({ code: 0, stderr: 'The backup is complete.\n' });
    expect(statSync(join(redisFolder, 'fleet.backup')).mode & 0o077).toBe(0);
    // A backup that fails must not cost the one before.
    expect(await run('backup', `${database.url}_missing`)).toMatchObject({ code: 1 });

    await query(database.url, `INSERT INTO devices (id) VALUES ('later')`);
    expect(await run('restore', database.url)).toMatchObject({ code: 0 });
    expect(await query(database.url, 'SELECT id FROM devices')).toEqual([{ id: 'kiosk' }]);
  });
});
