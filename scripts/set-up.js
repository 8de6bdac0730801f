// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
// It runs before any package is installed, so it may import none.
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root, run, runNode } from './run.js';

const TSC = 'node_modules/typescript/bin/tsc';
const VITE = 'node_modules/vite/bin/vite.js';
const DIST = join(root, 'dist');
const STAMP = join(DIST, 'sources.sha256');
const SOURCE_FOLDERS = ['apps', 'libs', 'bench', 'prisma', 'scripts'];
const NOT_A_SOURCE = /(^|[\\/])(generated|node_modules|fixtures|testing)([\\/]|$)|\.(spec\.ts|java)$/;

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  return Object.entries({ ...dependencies, ...devDependencies }).every(([name, version]) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === version;
  });
}

async function install() {
  console.error('Installing packages…');
  // No package's install script is needed, and some would download from outside npm.
  const flags = ['--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'];
  // `npm install --global` of a git URL would otherwise pass its own target down.
  const inThisFolder = ['--global=false', '--prefix=.'];
  await run('npm', ['ci', ...flags, ...inThisFolder], { shell: process.platform === 'win32' });
}

function hashSources() {
  const inFolders = SOURCE_FOLDERS.flatMap((folder) =>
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

/** The client's types come from the compiled contract, and are part of the declarations that the package exports. */
async function writeDeclarations() {
  await runNode('scripts/generate-client.js');
  await runNode(TSC, ['-p', 'tsconfig.exports.json']);
}

/** Type checking is left to `npm run check`, which keeps this quick. */
async function build() {
  console.error('Building…');
  // What `npm run agent` has built stays, since this cannot build it again.
  const stale = existsSync(DIST) ? readdirSync(DIST).filter((name) => name !== 'agent') : [];
  for (const name of stale) rmSync(join(DIST, name), { recursive: true, force: true });
  await runNode('scripts/generate-prisma.js');
  await runNode(TSC, ['-p', 'tsconfig.build.json']);
  await Promise.all([
    writeDeclarations(),
    runNode(VITE, ['build', 'apps/console', '--logLevel=warn']),
    runNode('scripts/bundle-command.js'),
  ]);
  chmodSync(join(root, readJson('package.json').bin.dozefleet), 0o755);
}

if (!isInstalled()) await install();

const sources = hashSources();
const isBuilt = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sources;
if (!isBuilt || process.argv.includes('--rebuild')) {
  await build();
  writeFileSync(STAMP, sources);
}
