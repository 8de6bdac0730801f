// npm run bench [-- --quick] [-- --steady SECONDS] [-- NAME…]. See docs/internals/performance.md.

import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { measureAgents } from './measures/agents.js';
import { measureAlarms } from './measures/alarms.js';
import { measureHistory } from './measures/history.js';
import { measureNeighbours, measureRepair } from './measures/neighbours.js';
import { measureScale } from './measures/scale.js';
import { FULL, QUICK, type Sizes } from './measures/sizes.js';
import { measureDisk, measureWrites } from './measures/storage.js';
import { measureAgainstObvious, measureAged, measureRollupCost, measureThroughput } from './measures/throughput.js';
import { measureTriggers } from './measures/triggers.js';
import { medianMs, whole } from './rig/print.js';
import { startRig, type Rig } from './rig/rig.js';

const MEASURES = new Map<string, (rig: Rig, sizes: Sizes) => Promise<void>>([
  ['disk', measureDisk],
  ['writes', measureWrites],
  ['throughput', measureThroughput],
  ['obvious', measureAgainstObvious],
  ['aged', measureAged],
  ['rollups', measureRollupCost],
  ['alarms', measureAlarms],
  ['scale', measureScale],
  ['agents', measureAgents],
  ['history', measureHistory],
  ['triggers', measureTriggers],
  ['repair', measureRepair],
  ['neighbours', measureNeighbours],
]);

const { values, positionals } = parseArgs({
  options: { quick: { type: 'boolean' }, steady: { type: 'string' } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !MEASURES.has(name));
if (unknown !== undefined) {
  console.error(`There is no measure "${unknown}". Choose from: ${[...MEASURES.keys()].join(', ')}.`);
  process.exit(2);
}

const sizes = values.quick ? QUICK : FULL;
const steadySeconds = Number(values.steady ?? sizes.steadySeconds);
if (!(steadySeconds >= 4 && steadySeconds <= 3600)) {
  console.error('--steady must be a number of seconds from 4 to 3600.');
  process.exit(2);
}

// These show nothing in a run that ends before the rollups have had several rounds, or a flood has reached its limit.
const LONG_ONLY = ['rollups', 'neighbours'];
const usual = [...MEASURES.keys()].filter((name) => !values.quick || !LONG_ONLY.includes(name));
const chosen = positionals.length > 0 ? positionals : usual;

const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, Node ${process.versions.node}`);
if (values.quick) console.log('Quick sizes: the targets are set for the full ones.');

const rig = await startRig();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void rig.stop().finally(() => process.exit(1)));
try {
  for (const [name, measure] of MEASURES) {
    if (!chosen.includes(name)) continue;
    const tookMs = await medianMs(1, () => measure(rig, { ...sizes, steadySeconds }));
    console.log(`  (${name} took ${whole(tookMs / 1000)} s)`);
  }
  console.log('\nEvery event was stored once, and the timelines checked equal the offline engine’s.');
} finally {
  await rig.stop();
}
