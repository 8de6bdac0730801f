import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

const fixtures = join(import.meta.dirname, 'fixtures');
const PRINT_NAMES = `
  import { publicNames } from './scripts/release/public-names.js';
  console.log(JSON.stringify(await publicNames(process.cwd())));`;

let present;
beforeAll(() => {
  const options = { cwd: projectRoot, maxBuffer: 2 ** 26 };
  present = JSON.parse(String(execFileSync(process.execPath, ['--input-type=module', '-e', PRINT_NAMES], options)));
});

describe.each(readdirSync(fixtures))('a program written against release %s', (version) => {
  const released = JSON.parse(readFileSync(join(fixtures, version, 'names.json'), 'utf8'));

  it('still finds every route, parameter, field, value, command, flag, setting and export', () => {
    const gone = Object.entries(released).flatMap(([owner, names]) =>
      owner in present
        ? names.filter((name) => !present[owner].includes(name)).map((name) => `${owner}: ${name}`)
        : [owner],
    );
    expect(gone).toEqual([]);
  });

  it('meets no new value of a mode, presence or verdict', () => {
    const added = Object.entries(released).flatMap(([owner, names]) =>
      (present[owner] ?? [])
        .filter((name) => /\.(mode|presence|verdict)=/.test(name) && !names.includes(name))
        .filter((name) => names.includes(name.replace(/=.*/, ':string')) && !owner.endsWith('takes'))
        .map((name) => `${owner}: ${name}`),
    );
    expect(added).toEqual([]);
  });
});
