import { parseWhitelistListing } from '#android';
import {
  addExceptIdleEntry,
  parseBattery,
  parseStoredConstants,
  READ_BATTERY,
  READ_WHITELIST,
  readConstants,
  RESET_EXCEPT_IDLE,
  type ConstantStore,
} from '#android/shell';
import { pause } from '#client';
import { wordsOf, type Link } from '../devices/link.js';
import type { BackOff } from '../plan/back-off.js';
import { settleClaims, withClaims } from '../plan/claims.js';
import { ignoredFor, outcomeOf, type Outcome } from '../plan/outcome.js';
import { idOf, valueOf, type Actual } from '../plan/settings.js';
import { changesOf, storesToRead, targetsOf, type Goal, type Target } from '../plan/targets.js';
import { writesFor, type Write } from '../plan/writes.js';
import type { Sight } from '../up/sight.js';
import type { Connected } from './connected.js';

/** The controller hears of a new constant a moment after it is stored. */
const CONSTANTS_DELAY_MS = 500;

async function readStore(link: Link, store: ConstantStore): Promise<Map<string, string> | string> {
  const output = await link.read(readConstants(store));
  return parseStoredConstants(store, output) ?? wordsOf(output);
}

/** Adds what a sight does not show, as far as the goal needs it, and gives up the claims that no longer hold. */
export async function readActual({ link, file: { record } }: Connected, goal: Goal, sight: Sight): Promise<Actual> {
  const actual: Actual = { ...sight, stores: {} };
  for (const store of storesToRead(goal, sight.identity, record.claims)) {
    actual.stores[store] = await readStore(link, store);
  }
  if (goal.unplug || record.claims.some(({ place }) => place === 'battery')) {
    const battery = parseBattery(await link.read(READ_BATTERY));
    if (battery) actual.unplugged = battery.frozen && !battery.powered;
  }
  record.claims = settleClaims(record.claims, actual);
  return actual;
}

/** A reset drops every addition to except-idle, so those that were not meant are made again. */
async function repairExceptIdle(link: Link, { identity, lists }: Actual, dropped: Target[]): Promise<void> {
  const left = parseWhitelistListing(await link.read(READ_WHITELIST))?.exceptIdle ?? [];
  const settled = new Set([...left, ...dropped.map(({ key }) => key)]);
  for (const name of lists.exceptIdle) {
    if (!settled.has(name)) await link.write(addExceptIdleEntry(identity.api, name));
  }
}

async function runWrite({ link, narrator, observer }: Connected, write: Write, actual: Actual): Promise<string> {
  if ('refusal' in write) return write.refusal;
  if (write.changes[0].place === 'flag' && write.changes[0].key === 'forced') {
    // No profile shows forcing, so the service is told of the command itself.
    await observer.catchUp();
    narrator.tell({ type: 'command', name: write.command.endsWith('unforce') ? 'unforce' : 'enable' }, Date.now());
  }
  const words = await link.write(write.command);
  if (write.command === RESET_EXCEPT_IDLE) await repairExceptIdle(link, actual, write.changes);
  return words;
}

async function readBack(device: Connected, goal: Goal, changes: Target[]): Promise<Actual> {
  const actual = await readActual(device, goal, await device.observer.look());
  const lags = changes.some(
    (change) => valueOf(actual, change) === change.value && ignoredFor(change, actual) !== null,
  );
  if (!lags) return actual;
  await pause(CONSTANTS_DELAY_MS, device.link.signal);
  return readActual(device, goal, await device.observer.look());
}

/** Makes the settings match the goal as far as the device and the back-off allow, and says how each stands. */
export async function applySettings(device: Connected, goal: Goal, start: Actual, backOff: BackOff) {
  const { file, rehearse } = device;
  const { record } = file;
  const tried = new Set<string>();
  let actual = start;

  // What is read back can call for another write, but no setting is written twice in a round.
  for (;;) {
    backOff.review(actual, performance.now());
    const targets = targetsOf(goal, actual, record.claims, Date.now());
    const changes = changesOf(targets, actual).filter(
      (change) => !tried.has(idOf(change)) && backOff.allows(change, performance.now()),
    );
    const writes = writesFor(changes, actual);
    if (rehearse) for (const write of writes) if ('command' in write) rehearse(write.command);
    if (rehearse || changes.length === 0) {
      const judge = (target: Target): Outcome => outcomeOf(target, actual, backOff.triesOf(target));
      return { actual, outcomes: targets.map((target) => ({ target, ...judge(target) })) };
    }

    record.claims = withClaims(record.claims, changes, actual);
    await file.save();
    for (const write of writes) {
      const words = await runWrite(device, write, actual);
      for (const change of write.changes) {
        tried.add(idOf(change));
        backOff.noteTry(change, words, performance.now());
      }
    }
    actual = await readBack(device, goal, changes);
  }
}
