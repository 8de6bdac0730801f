// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
// It runs before any package is installed, so it may import none.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root, run, runNode } from './run.js';

const TSC = 'node_modules/typescript/bin/tsc';
const STAMP = join(root, 'dist/sources.sha256');
const SOURCE_FOLDERS = ['apps', 'libs', 'bench', 'prisma', 'scripts'];
const NOT_A_SOURCE = /(^|[\\/])(generated|node_modules|fixtures|testing)([\\/]|$)|\.spec\.ts$/;

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  return Object.entries({ ...dependencies, ...devDependencies }).every(([name, version]) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === version;
  });
}

function install() {
  console.error('Installing packages…');
  // No package's install script is needed, and some would download from outside npm. The last two flags undo what
  // `npm install --global` of a git URL passes down.
  const flags = ['--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['ci', ...flags, '--global=false', '--prefix=.'], { shell: process.platform === 'win32' });
}

function hashSources() {
  const inFolders = SOURCE_FOLDERS.filter((folder) => existsSync(join(root, folder))).flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => join(folder, path)),
  );
  const configuration = readdirSync(root).filter((name) => /^(package|tsconfig.*)\.json$/.test(name));
  const hash = createHash('sha256');
  for (const file of [...configuration, ...inFolders].sort()) {
    const path = join(root, file);
    if (!NOT_A_SOURCE.test(file) && statSync(path).isFile()) hash.update(file).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/** Types are left to `npm run check`, which keeps this quick. */
function build() {
  console.error('Building…');
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  runNode('scripts/generate-prisma.js');
  runNode(TSC, ['-p', 'tsconfig.build.json']);
  runNode('scripts/generate-client.js');
  runNode(TSC, ['-p', 'tsconfig.exports.json']);
  if (existsSync(join(root, 'apps/console'))) {
    runNode('node_modules/vite/bin/vite.js', ['build', 'apps/console', '--logLevel=warn']);
  }
  chmodSync(join(root, readJson('package.json').bin.dozefleet), 0o755);
}

if (!isInstalled()) install();

const sources = hashSources();
if (process.argv.includes('--rebuild') || !existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sources) {
  build();
  writeFileSync(STAMP, sources);
}
