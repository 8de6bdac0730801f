import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pathToFileURL } from 'node:url';
import { isolatedEnvironment } from '../support/cli.js';
import { startProcess } from '../support/processes.js';
import { projectRoot } from '../support/requirements.js';
import { scratchFolder, whenUp } from '../support/up.js';

const scratch = scratchFolder();
const QUIET = ['--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];

const PROGRAM = `
  import { createClient, type Schemas } from 'dozefleet/client';
  import { simulate, type Transition } from 'dozefleet/engine';

  const rows: Transition[] = simulate({ api: 34, events: [{ t: 0, type: 'screen', on: false }], until: 5_400_000 });
  export const read = (url: string): Promise<Schemas['Device']> =>
    createClient({ url }).get('/v1/devices/{id}', { path: { id: 'a' } });
  // @ts-expect-error: the types know which paths exist.
  export const wrong = (url: string) => createClient({ url }).get('/v1/nothing');
  console.log(rows.at(-1)?.mode);`;

async function run(cwd, command, ...args) {
  // npm tells its scripts where this project is, which would mislead an npm started from one of them.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(config_(local_)?prefix|package|lifecycle)/.test(name)),
  );
  return (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();
}

function newProject(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

async function expectWorkingProgram(folder, program) {
  writeFileSync(join(folder, 'program.ts'), program);
  await run(folder, join(projectRoot, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'program.ts');
  expect(await run(folder, 'node', 'program.js')).toBe('deep');
}

async function expectWorkingInstall(bin, modules) {
  for (const tool of ['typescript', 'prisma', 'vite', 'jest']) expect(existsSync(join(modules, tool))).toBe(false);

  const options = { cwd: scratch, env: isolatedEnvironment({ PORT: '0', DOZEFLEET_DATA_DIR: `${modules}-data` }) };
  const up = startProcess(bin, ['up'], options);
  try {
    const { url, key } = await whenUp(up);
    const script = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text())[1];
    const { type } = await (await fetch(new URL(script, url))).blob();
    expect(type).toContain('javascript');

    await fetch(`${url}/v1/events?wait=true`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key}`, 'content-type': 'application/json' },
      body: JSON.stringify({ deviceId: 'kiosk', at: Date.now() - 90 * 60_000, type: 'screen', on: false }),
    });
    expect((await startProcess(bin, ['status'], options).exited).stdout).toMatch(/^kiosk .* deep /m);
  } finally {
    await up.stop('SIGINT');
  }
  expect((await up.exited).code).toBe(0);
}

describe('the tarball', () => {
  let tarball;
  beforeAll(async () => {
    tarball = join(scratch, await run(projectRoot, 'npm', 'pack', '--silent', '--pack-destination', scratch));
  });

  it('runs when installed globally', async () => {
    const prefix = join(scratch, 'global');
    await run(scratch, 'npm', 'install', '--global', '--prefix', prefix, ...QUIET, tarball);
    await expectWorkingInstall(join(prefix, 'bin/dozefleet'), join(prefix, 'lib/node_modules/dozefleet/node_modules'));
  });

  it('runs when installed in a project without install scripts, and gives it the engine and the client with types', async () => {
    const folder = newProject('local');
    await run(folder, 'npm', 'install', '--ignore-scripts', ...QUIET, tarball);
    await expectWorkingInstall(join(folder, 'node_modules/.bin/dozefleet'), join(folder, 'node_modules'));
    await expectWorkingProgram(folder, PROGRAM);
  });
});

describe('the client and the engine by themselves', () => {
  it('run with their types, and take under 12 MB together', async () => {
    await run(projectRoot, 'npm', 'run', 'pack:libraries');
    const tarballs = readdirSync(join(projectRoot, 'dist/packages'));
    expect(tarballs.map((name) => name.replace(/-[\d.]+tgz$/, ''))).toEqual(['dozefleet-client', 'dozefleet-engine']);

    const folder = newProject('libraries');
    const paths = tarballs.map((name) => join(projectRoot, 'dist/packages', name));
    await run(folder, 'npm', 'install', '--engine-strict', ...QUIET, ...paths);
    await expectWorkingProgram(folder, PROGRAM.replaceAll('dozefleet/', 'dozefleet-'));

    const modules = join(folder, 'node_modules');
    const sizes = readdirSync(modules, { recursive: true }).map((path) => statSync(join(modules, path)).size);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(12e6);
    expect(JSON.parse(readFileSync(join(modules, 'dozefleet-engine/package.json'), 'utf8')).dependencies).toEqual({});
  });
});

describe('the last commit', () => {
  it('runs when installed from its git URL', async () => {
    const folder = newProject('git');
    await run(folder, 'npm', 'install', ...QUIET, `git+${pathToFileURL(projectRoot)}`);
    await expectWorkingInstall(join(folder, 'node_modules/.bin/dozefleet'), join(folder, 'node_modules'));
  });
});
