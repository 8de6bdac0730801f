import {
  type Build,
  CONSTANT_KEYS,
  constantExists,
  type ConstantKey,
  type Constants,
  definitionOf,
  isConstantKey,
  knownApi,
  resolveConstants,
  traitsOf,
} from '#doze';
import { formatDuration, MINUTE_MS } from '../durations.js';
import { describeHours } from '../schedule/hours.js';
import { capsBelowTheirStart } from './harm.js';
import { type PlainSettings, type PolicySettings, settingsUnder } from './merge.js';
import { FLAGS, type PolicyRemark } from './words.js';

/** Each window wakes the radio and every waiting app. The thresholds are a judgement, a little under Android's own. */
const MACHINES = [
  {
    flag: 'deepEnabled',
    sleeps: ['idle_to', 'max_idle_to'],
    window: 'min_deep_maintenance_time',
    shortestSleepMs: 5 * MINUTE_MS,
  },
  {
    flag: 'lightEnabled',
    sleeps: ['light_idle_to', 'light_max_idle_to'],
    window: 'min_light_maintenance_time',
    shortestSleepMs: MINUTE_MS,
  },
] as const;

function costlyTimers(settings: PolicySettings, constants: Constants): PolicyRemark[] {
  const named = (key: ConstantKey) => key in settings.constants;
  const show = (key: ConstantKey) => `${key} (${formatDuration(Number(constants[key]))})`;
  const running = MACHINES.filter(({ flag }) => settings[flag] !== false);
  return running.flatMap(({ sleeps, window, shortestSleepMs }): PolicyRemark[] => {
    const short = sleeps.find((key) => named(key) && constants[key] < shortestSleepMs);
    if (short) {
      const message =
        `${show(short)} is under ${formatDuration(shortestSleepMs)}: ` +
        'wake-ups this frequent are likely to cost more battery than Doze saves.';
      return [{ key: short, message }];
    }
    if (!named(window) || constants[window] < constants[sleeps[0]]) return [];
    const message = `${show(window)} is no shorter than ${show(sleeps[0])}: long windows leave little battery to save.`;
    return [{ key: window, message }];
  });
}

function halfRenamedKeys({ constants }: PolicySettings): PolicyRemark[] {
  return CONSTANT_KEYS.flatMap((old) => {
    const { renamedTo = '', until = 0 } = definitionOf(old);
    if (!isConstantKey(renamedTo) || old in constants === renamedTo in constants) return [];
    const message = `Devices up to API ${until} read ${old} and later ones ${renamedTo}; set both to reach them all.`;
    return [{ key: old in constants ? old : renamedTo, message }];
  });
}

function ignoredKeys({ constants }: PolicySettings, { api, smallBattery }: Build): PolicyRemark[] {
  const keys = CONSTANT_KEYS.filter((key) => key in constants);
  if (keys.length > 0 && smallBattery && traitsOf(api).smallBatteryIgnoresConstants) {
    return [{ key: null, message: `A small-battery device on API ${api} ignores all constants.` }];
  }
  const absent = keys.filter((key) => !constantExists(key, knownApi(api)));
  return absent.map((key) => ({ key, message: `API ${api} has no ${key}, so the device ignores it.` }));
}

function plainWarnings(settings: PlainSettings, build: Build, single: boolean): PolicyRemark[] {
  const constants = resolveConstants(build, settings.constants);
  return [
    ...costlyTimers(settings, constants),
    ...capsBelowTheirStart(constants),
    ...(single ? ignoredKeys(settings, build) : halfRenamedKeys(settings)),
  ];
}

/** Android wakes both machines when one is switched off, and only switching one on lets them rest again. */
function strandedAwake(before: PlainSettings, after: PlainSettings, when: string): PolicyRemark[] {
  const countOn = (settings: PlainSettings) => FLAGS.filter((flag) => settings[flag] !== false).length;
  if (countOn(before) !== 2 || countOn(after) !== 1) return [];
  const message =
    `Switching one kind of idle off as these hours ${when} wakes a sleeping device, ` +
    'and it stays out of the other kind too until it has been used again.';
  return [{ key: null, message }];
}

/**
 * What an admin should know of a policy that is safe to store. `settings` has the wider scopes merged in. `build` is
 * the device's own when `single`, and otherwise stands for devices of any level.
 */
export function warningsOf(settings: PolicySettings, build: Build, { single = false } = {}): PolicyRemark[] {
  const general = plainWarnings(settings, build, single);
  const ofEntries = (settings.schedule ?? []).flatMap((entry, index) => {
    const during = settingsUnder(settings, [index]);
    return [
      ...plainWarnings(during, build, single).filter((own) => !general.some(({ message }) => message === own.message)),
      ...strandedAwake(settings, during, 'begin'),
      ...strandedAwake(during, settings, 'end'),
    ].map(({ key, message }) => ({ key, entry: index, message: `${describeHours(entry)}: ${message}` }));
  });
  return [...general, ...ofEntries];
}
