// House rules that CONTRIBUTING.md and docs/internals/architecture.md state.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');
const read = (path) => readFileSync(join(root, path), 'utf8');

it('lists every background loop in the architecture page', () => {
  const sources = ['apps', 'libs'].flatMap((top) =>
    readdirSync(join(root, top), { recursive: true })
      .filter((path) => /(?<!\.spec)\.ts$/.test(path))
      .map((path) => read(join(top, path))),
  );
  const inCode = sources.flatMap((source) =>
    Array.from(source.matchAll(/background\.repeat\w*\(\s*['`](.+?)['`]/g), ([, name]) =>
      name.replace('${kind}', 'KIND'),
    ),
  );
  const [, section] = /## Background loops(.*?)\n## /s.exec(read('docs/internals/architecture.md'));
  const listed = Array.from(section.matchAll(/^\| `(.+?)`/gm), ([, name]) => name);
  expect(listed.toSorted()).toEqual(inCode.toSorted());
});

it('refuses an import cycle, and names its files', () => {
  const folder = mkdtempSync(join(tmpdir(), 'dozefleet-cycle-'));
  const files = {
    'a.js': "import './leaf.js'; import './b.js';",
    'b.ts': "export type { C } from './c.js';",
    'c.ts': "await import('./a.js');",
    'leaf.ts': "// import './a.js';",
  };
  const lint = `
    import { Linter } from 'eslint';
    import { cycleRule } from './scripts/cycle-rule.js';
    const [cwd, source] = process.argv.slice(1);
    const config = { plugins: { own: { rules: { cycles: cycleRule } } }, rules: { 'own/cycles': 'error' } };
    console.log(JSON.stringify(new Linter({ cwd }).verify(source, config, cwd + '/a.js')));`;
  try {
    for (const [name, source] of Object.entries(files)) writeFileSync(join(folder, name), source);
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', lint, folder, files['a.js']], {
      cwd: root,
    });
    expect(JSON.parse(output)).toMatchObject([{ message: expect.stringMatching(/b\.ts → .*c\.ts → .*a\.js/) }]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
