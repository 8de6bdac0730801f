// Memory and time of `dozefleet explain` on large bugreports and long histories: npm run bench:files

import { execFile } from 'node:child_process';
import { createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createGzip } from 'node:zlib';
import { printTable } from '../../apps/cli/src/common/index.js';

const MB = 1_000_000;
/** For a bugreport of any size. Memory does grow with changes of state, so the long history is only reported. */
const MAX_MEMORY_MB = 200;
const CASES = [
  { name: 'Bugreport of 50 MB', text: () => bugreport(50) },
  { name: 'Bugreport of 500 MB', text: () => bugreport(500) },
  { name: 'Bugreport of 500 MB, gzipped', text: () => bugreport(500), gzip: true },
  { name: 'History of 100,000 changes', text: () => longHistory(100_000), grows: true },
];

const cli = fileURLToPath(new URL('../../apps/cli/src/main.js', import.meta.url));
const history = await readFile(new URL('../../../examples/battery-history.txt', import.meta.url), 'utf8');
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function* repeated(bytes: number, lineOf: (index: number) => string): Iterable<string> {
  const block = Array.from({ length: 5000 }, (_, index) => `${lineOf(index)}\n`).join('');
  for (let written = 0; written < bytes; written += block.length) yield block;
}

/** Its bulk lies in the three sections that cost most to read, and in one that is passed over. */
function* bugreport(sizeMb: number): Iterable<string> {
  const share = (sizeMb * MB) / 4;
  const stamp = '03-15 07:20:00.000  1000  1500  1620';
  yield '== dumpstate: 2025-03-15 07:30:00\n------ SYSTEM LOG (logcat) ------\n';
  yield* repeated(
    share,
    (index) => `${stamp} I ActivityManager: Start proc ${index}:com.example.app${index} for service`,
  );
  yield '------ EVENT LOG (logcat -b events) ------\n';
  yield* repeated(
    share,
    (index) => `${stamp} I ${index % 50 ? `am_pss: [${index},10012,com.example.app]` : 'screen_toggled: 0'}`,
  );
  yield 'DUMP OF SERVICE activity:\n';
  yield* repeated(
    share,
    (index) => `    * ServiceRecord{${index.toString(16)} u0 com.example.app${index}/.SyncService}`,
  );
  yield `DUMP OF SERVICE batterystats:\n${history}`;
  yield* repeated(
    share,
    (index) => `      +14h30m00s000ms (2) 087 +wake_lock=u0a${index}:"*job*/com.example.app" +running`,
  );
  yield '== dumpstate: done\n';
}

/** A phone that is picked up every few hours, with a maintenance window in each kind of idle between. */
function* longHistory(changes: number): Iterable<string> {
  const cycle = [
    [120, '-S'],
    [240, 'di=light'],
    [300, 'di=off'],
    [5, 'di=light'],
    [3100, 'di=full'],
    [3600, 'di=off'],
    [30, 'di=full'],
    [100, '+S,di=off,Eac=0'],
  ] as const;
  const changesPerCycle = cycle.flatMap(([, items]) => items.split(',')).length;
  const text = cycle.map(([seconds, items]) => `9,h,${seconds * 1000},${items}\n`).join('');
  yield '9,hsp,0,1000,"screen"\n9,h,0:RESET:TIME:1600000000000\n9,h,0,+S,Bp=n\n';
  for (let written = 0; written < changes; written += changesPerCycle) yield text;
}

async function measure(folder: string, { name, text, gzip, grows }: (typeof CASES)[number]) {
  const path = join(folder, 'file');
  if (gzip) await pipeline(text(), createGzip({ level: 1 }), createWriteStream(path));
  else await pipeline(text(), createWriteStream(path));
  const command = ['--import', REPORT_USAGE, cli, 'explain', path, '--json'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { maxBuffer: 100 * MB });
  const { recorded } = JSON.parse(stdout) as { recorded: { deepIdleEntries: number } | null };
  if (!recorded?.deepIdleEntries) throw new Error(`${name}: its deep idle was not found.`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr) as NodeJS.ResourceUsage;
  return { name, grows, memoryMb: (maxRSS * 1024) / MB, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6 };
}

const folder = await mkdtemp(join(tmpdir(), 'dozefleet-bench-'));
try {
  const results = [];
  for (const benchCase of CASES) results.push(await measure(folder, benchCase));
  printTable(results, [
    { header: 'File', value: ({ name }) => name },
    { header: 'Peak memory', value: ({ memoryMb }) => `${memoryMb.toFixed(0)} MB`, align: 'right' },
    { header: 'Processor time', value: ({ cpuSeconds }) => `${cpuSeconds.toFixed(1)} s`, align: 'right' },
  ]);
  if (results.some(({ grows, memoryMb }) => !grows && memoryMb >= MAX_MEMORY_MB)) process.exitCode = 1;
} finally {
  await rm(folder, { recursive: true, force: true });
}
