// Times each analytics query over a week, through HTTP: npm run bench:analytics [-- --devices 100000] [-- --folder DIR]

import { deepStrictEqual, ok } from 'node:assert';
import type { Page, Residency } from '#contract';
import { MODES } from '#doze';
import { DAY_MS } from '#timeline/digest';
import { heading, medianMs, target, whole } from '../rig/print.js';
import { withSeededApi } from '../rig/seeded-api.js';
import { seed } from './seed.js';

/** It begins within a UTC day, so that no query is helped by the way in which digests are cut. */
const FROM = Date.UTC(2026, 2, 2, 5);
const TO = FROM + 7 * DAY_MS;
const RUNS = 3;

const QUERIES = {
  'Residency of the fleet, by hour': 'residency?interval=hour',
  'Residency, by group': 'residency?by=group',
  'Residency, by API level and hour': 'residency?by=api&interval=hour',
  'Residency, by label and day in India': 'residency?by=label:site&interval=day&tz=Asia/Kolkata',
  'Time to idle, by model': 'time-to-idle?by=model',
  'Idle endings, by group': 'idle-endings?by=group',
  'Windows, by group': 'windows?by=group',
  'Never deep, without findings': 'never-deep?findings=false',
  'Never deep, with 100 findings': 'never-deep?limit=100',
  'Whitelist exposure': 'whitelist-exposure?',
};

type Get = (path: string) => Promise<unknown[]>;

async function timeQueries(get: Get, devices: number): Promise<void> {
  const limitMs = devices <= 10_000 ? 1000 : 3000;
  const totalsOf = (items: unknown[]): number[] =>
    MODES.map((mode) => (items as Residency[]).reduce((sum, { ms }) => sum + ms[mode], 0));
  // The whole fleet's residency has a rollup of its own, which the devices' digests must add up to.
  const fleetTotals = totalsOf(await get('residency?'));

  heading(`A week of ${whole(devices)} devices: the median of ${RUNS} answers, after a first`);
  for (const [name, path] of Object.entries(QUERIES)) {
    const items = await get(path);
    ok(items.length > 0, `${name}: the answer is empty.`);
    if (path.startsWith('residency')) deepStrictEqual(totalsOf(items), fleetTotals, `${name}: the totals differ.`);
    ok(!JSON.stringify(items).includes('"silent"'), `${name}: a device has fallen silent.`);
    const ms = await medianMs(RUNS, () => get(path));
    target(name, `${whole(ms)} ms`, `${whole(limitMs)} ms`, ms < limitMs);
  }
}

await withSeededApi(
  { devices: 10_000, seed: (database, devices) => seed(database, devices, FROM, TO) },
  (get, devices) =>
    timeQueries(
      async (path) => ((await get(`analytics/${path}&from=${FROM}&to=${TO}`)) as Page<unknown>).items,
      devices,
    ),
);
