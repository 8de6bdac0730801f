import type { Contents } from '#android';
import type { Client, RequestBody } from '#client';
import { MAX_WHITELIST_CHANGES, type FileKind } from '#contract';
import { isConstantKey } from '#doze';
import { constantsOf, skippedLinesWarnings } from '#explain';
import { EMPTY_POLICY } from '#rules';
import {
  print,
  printJson,
  routesOf,
  safe,
  scopeFieldsOf,
  scopeInWords,
  type ScopeOptions,
  unlessMissing,
  UsageError,
  warn,
  warnOfUnusedScope,
} from '../common/index.js';

export interface Destination extends ScopeOptions {
  fleet?: true;
  into?: 'whitelist' | 'policy';
}

type Change = RequestBody<'post', '/v1/whitelist-changes'>['changes'][number];

/** A dump or a bugreport holds lists and constants that were not written to be imported, so one has to be chosen. */
const WRITTEN_KINDS: FileKind[] = ['constants', 'whitelist', 'config-xml'];

/**
 * From a device, what somebody changed there; its system lists came with the image. From a sysconfig file or a
 * script, all of it, with the user tier standing in for the system tier, to which nothing can be added.
 */
function entriesOf({ whitelist, requested }: Contents): Pick<Change, 'package' | 'tier'>[] {
  const { user, removedFromSystem } = whitelist ?? {};
  const tiers = new Map<string, Change['tier']>();
  for (const name of requested?.exceptIdle ?? []) tiers.set(name, 'except-idle');
  for (const name of removedFromSystem ?? []) tiers.set(name, 'removed-from-system');
  for (const name of [...(requested?.system ?? []), ...(user ?? [])]) tiers.set(name, 'user');
  return [...tiers].map(([name, tier]) => ({ package: name, tier }));
}

async function ownEntriesOf(client: Client, options: Destination) {
  const { base, path } = routesOf(options);
  const entries = [];
  for await (const entry of client.items(`${base}/whitelist`, { path, query: { view: 'own' } })) entries.push(entry);
  return entries;
}

async function importWhitelist(client: Client, contents: Contents, options: Destination) {
  const entries = entriesOf(contents);
  if (entries.length === 0)
    throw new UsageError(
      'The file has no whitelist entries besides those of a system image. `adb shell dumpsys deviceidle whitelist` lists them.',
    );
  if (entries.length > MAX_WHITELIST_CHANGES) {
    throw new UsageError(`The file has over ${MAX_WHITELIST_CHANGES} entries.`);
  }

  const ownEntries = await unlessMissing(ownEntriesOf(client, options), []);
  const ownByPackage = new Map(ownEntries.map((entry) => [entry.package, entry]));
  const changes = entries.map((entry): Change => {
    const own = ownByPackage.get(entry.package);
    // A change replaces an entry whole, and a file knows nothing of reasons or expiry.
    const kept = own && own.tier === entry.tier ? { reason: own.reason, expiresAt: own.expiresAt } : {};
    return { ...scopeFieldsOf(options), ...entry, ...kept };
  });
  const result = await client.post('/v1/whitelist-changes', { body: { changes } });
  const counts = `${result.changed} set, ${result.unchanged} already there`;
  return { result, summary: `The whitelist of ${scopeInWords(options)}: ${counts}.` };
}

async function importPolicy(client: Client, contents: Contents, options: Destination) {
  const { settings, dump } = contents;
  if (settings?.discarded && !dump?.constants) {
    throw new UsageError(
      'The string has a piece without "=", so a device would discard all of it. Nothing was imported.',
    );
  }
  // What was written goes as it was written, so that the service names a bad value and none is dropped unseen.
  const pairs: [string, string | number | boolean][] =
    dump?.constants || !settings ? Object.entries(constantsOf(contents, null) ?? {}) : [...settings.pairs];
  const known = pairs.filter(([key]) => isConstantKey(key));
  if (known.length === 0)
    throw new UsageError('The file has no Doze constants. Run `adb shell dumpsys deviceidle` for them.');
  if (dump?.constants && settings) warn('The constants in force are imported, and not those that were set.');
  const unknown = pairs.map(([key]) => key).filter((key) => !isConstantKey(key));
  if (unknown.length > 0) warn(`Left out, as not Android's own: ${unknown.join(', ')}.`);

  const { base, path } = routesOf(options);
  const current = await unlessMissing(client.get(`${base}/policy`, { path }), null);
  const { constants, deepEnabled, lightEnabled, inherit, schedule } = current ?? EMPTY_POLICY;
  // Without its share, a pilot would go to all of the scope's devices.
  const kept = { deepEnabled, lightEnabled, inherit, schedule, percent: current?.percent };
  const result = await client.put(`${base}/policy`, {
    path,
    body: { ...kept, constants: { ...constants, ...Object.fromEntries(known) } },
    headers: { 'if-match': `"${current?.revision ?? 0}"` },
  });
  for (const { message } of result.warnings) warn(message);
  const subject = `The ${result.rest ? 'pilot' : 'policy'} of ${scopeInWords(options)}`;
  return { result, summary: `${subject} now has the constants of the file (${known.length}).` };
}

/** Adds a file's lists to a scope's whitelist, or its constants to the scope's policy. What else is there stays. */
export async function importIntoScope(client: Client, contents: Contents, options: Destination & { json?: true }) {
  const { kind, partial, settings, warnings } = contents;
  if (!options.into && !WRITTEN_KINDS.includes(kind)) {
    throw new UsageError('Give --into whitelist or --into policy, or --device ID to import a timeline.');
  }
  for (const warning of [...skippedLinesWarnings(contents), ...warnings]) warn(warning);
  if (partial) warn('The file is cut off, so only what came before the cut is imported.');
  const hasPolicy = options.into ? options.into === 'policy' : settings !== null;
  const hasWhitelist = !hasPolicy || (!options.into && entriesOf(contents).length > 0);
  // The policy goes first, since it is the one that the service may refuse.
  const policy = hasPolicy ? await importPolicy(client, contents, options) : null;
  const whitelist = hasWhitelist ? await importWhitelist(client, contents, options) : null;
  if (!options.json) for (const done of [policy, whitelist].filter((part) => part !== null)) print(safe(done.summary));
  else printJson(policy && whitelist ? { ...policy.result, ...whitelist.result } : (policy ?? whitelist)?.result);
  await warnOfUnusedScope(client, options);
}
