import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { allTraces } from '../../libs/doze/src/testing/traces.js';
import { runCli, startCli } from '../support/cli.js';
import { projectRoot } from '../support/requirements.js';

const night = { name: 'night', api: 34, events: [{ t: 0, type: 'screen', on: false }], until: 300_000 };
const rows = [
  { t: 0, deep: 'INACTIVE', light: 'INACTIVE' },
  { t: 240_000, deep: 'INACTIVE', light: 'IDLE' },
];
const line = `${JSON.stringify({ name: 'night', rows })}\n`;
const lines = (...scenarios) => scenarios.map((scenario) => JSON.stringify(scenario)).join('\n');
const simulate = (input, ...flags) => runCli(['simulate', '-', ...flags], { input });

describe('dozefleet simulate', () => {
  it('prints for people, with colour only when it is wanted', async () => {
    const run = (env) => runCli(['simulate', join(projectRoot, 'examples/night.json')], { env });
    const [piped, forced, forbidden] = await Promise.all(
      [{ CI: '1' }, { FORCE_COLOR: '1' }, { FORCE_COLOR: '1', NO_COLOR: '1' }].map(run),
    );
    expect(piped.stdout).toMatch(/^1:00:38\.000 +IDLE +OVERRIDE +deep/m);
    expect(piped.stdout).not.toContain('\x1b');
    expect(forced.stdout).toContain('\x1b[34mdeep');
    expect(forbidden.stdout).toBe(piped.stdout);
  });

  it('reads UTF-16 with Windows line ends', async () => {
    const input = Buffer.from(`\ufeff${lines(night)}\r\n\r\n${lines(night)}\r\n`, 'utf16le');
    expect(await simulate(input, '--json')).toEqual({ code: 0, stdout: line + line, stderr: '' });
  });

  it('names each bad scenario and still runs the good ones', async () => {
    const backwards = {
      ...night,
      events: [
        { t: 5, type: 'motion' },
        { t: 4, type: 'motion' },
      ],
    };
    const { code, stdout, stderr } = await simulate(`${lines(night, backwards)}\n{"api":`, '--json');
    expect({ code, stdout }).toEqual({ code: 2, stdout: line });
    expect(stderr).toMatch(/line 2: events\[1\]\.t: is before.*\n.*line 3: not valid JSON/);
  });

  it('warns of a misspelt field instead of passing over it', async () => {
    const { code, stderr } = await simulate(lines({ ...night, constant: 'inactive_to=0' }), '--json');
    expect([code, stderr]).toEqual([0, expect.stringContaining('line 1: a scenario has no field "constant"')]);
  });

  it('fails a check at the first row that differs', async () => {
    const { code, stdout } = await simulate(
      lines({ ...night, expect: rows }, { ...night, expect: [rows[0]] }),
      '--check',
    );
    expect(code).toBe(1);
    expect(stdout).toBe(
      'matches  night\ndiffers  night: row 2 is INACTIVE/IDLE at t=240000, but nothing is expected\n',
    );
  });

  it('ends quietly when its reader leaves', async () => {
    const cli = startCli(['simulate', '-'], { input: lines(...Array(500).fill(night)) });
    cli.child.stdout.once('data', () => cli.child.stdout.destroy());
    expect(await cli.exited).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('dozefleet simulate on the recorded traces', () => {
  it('prints exactly the rows of each', async () => {
    const wanted = allTraces();
    const { stdout } = await simulate(lines(...wanted), '--json');
    expect(stdout.trim().split('\n')).toEqual(wanted.map(({ name, expect: rows }) => JSON.stringify({ name, rows })));
  });
});

it('starts without loading Nest or the schemas', async () => {
  async function librariesOf(...args) {
    const { stderr } = await runCli(args, { env: { NODE_DEBUG: 'esm' } });
    const files = new Set(stderr.match(/file:\S+\.js\b/g));
    const code = Array.from(files, (url) => readFileSync(new URL(url), 'utf8')).join();
    return ['NestFactory', 'ZodError'].filter((name) => code.includes(name));
  }
  expect(await librariesOf('simulate', '--help')).toEqual([]);
  expect(await librariesOf('serve', 'api')).toEqual(['NestFactory', 'ZodError']);
});
