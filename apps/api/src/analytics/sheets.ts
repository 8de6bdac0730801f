import type {
  FleetSummary,
  IdleEndings,
  ModeTimes,
  PackageExposure,
  QuietHours,
  Residency,
  SeriesFields,
  SleeplessDevice,
  TimeToIdle,
  WindowCounts,
} from '#contract';
import { MODES } from '#doze';
import type { Sheet } from '../common/csv.js';

const SERIES_HEADERS = ['key', 'start', 'devices'];
const MODE_HEADERS = MODES.map((mode) => `${mode}Ms`);

const seriesCells = ({ key, start, devices }: SeriesFields) => [key, start, devices];
const modeCells = (ms: ModeTimes) => MODES.map((mode) => ms[mode]);

export const summary: Sheet<FleetSummary> = {
  name: 'summary',
  headers: ['facet', 'value', 'devices'],
  linesOf: ({ devices, modes, deep, light, presence, contact, doubts, reachable }) => [
    ['all', null, devices],
    ...Object.entries({ mode: modes, deep, light, presence, contact, doubt: doubts }).flatMap(([facet, counts]) =>
      Object.entries<number>(counts).map(([value, count]) => [facet, value, count]),
    ),
    ...reachable.map((horizon) => ['reachableWithinMs', horizon.withinMs, horizon.devices]),
  ],
};

export const residency: Sheet<Residency> = {
  name: 'residency',
  headers: [...SERIES_HEADERS, ...MODE_HEADERS],
  linesOf: (item) => [[...seriesCells(item), ...modeCells(item.ms)]],
};

const PERCENTILES = ['count', 'minMs', 'p50Ms', 'p90Ms', 'p99Ms', 'maxMs'] as const;

export const timeToIdle: Sheet<TimeToIdle> = {
  name: 'time-to-idle',
  headers: [...SERIES_HEADERS, 'idle', ...PERCENTILES],
  linesOf: (item) =>
    (['light', 'deep'] as const).map((idle) => [
      ...seriesCells(item),
      idle,
      ...PERCENTILES.map((name) => item[idle][name]),
    ]),
};

export const idleEndings: Sheet<IdleEndings> = {
  name: 'idle-endings',
  headers: [...SERIES_HEADERS, 'reason', 'light', 'deep'],
  linesOf: (item) => item.reasons.map(({ reason, light, deep }) => [...seriesCells(item), reason, light, deep]),
};

export const windowCounts: Sheet<WindowCounts> = {
  name: 'windows',
  headers: [...SERIES_HEADERS, 'light', 'deep', 'runningMs', 'perDay'],
  linesOf: (item) => [[...seriesCells(item), item.light, item.deep, item.runningMs, item.perDay]],
};

export const sleepless: Sheet<SleeplessDevice> = {
  name: 'never-deep',
  headers: ['id', 'group', 'model', 'api', ...MODE_HEADERS, 'finding', 'evidence'],
  linesOf: ({ id, group, model, api, ms, finding }) => [
    [id, group, model, api, ...modeCells(ms), finding?.code ?? null, finding?.evidence ?? null],
  ],
};

export const exposure: Sheet<PackageExposure> = {
  name: 'whitelist-exposure',
  headers: ['package', 'devices', 'lightMs', 'deepMs'],
  linesOf: (item) => [[item.package, item.devices, item.lightMs, item.deepMs]],
};

export const quietHours: Sheet<QuietHours> = {
  name: 'quiet-hours',
  headers: ['hour', 'knownMs', 'deepMs', 'share'],
  linesOf: ({ hours }) => hours.map(({ hour, knownMs, deepMs, share }) => [hour, knownMs, deepMs, share]),
};
