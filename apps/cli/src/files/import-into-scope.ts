import type { Contents } from '#android';
import type { Client, RequestBody } from '#client';
import { MAX_WHITELIST_CHANGES, type FileKind } from '#contract';
import { isConstantKey } from '#doze';
import { constantsOf } from '#explain';
import { note, print, printJson, safe, UsageError } from '../common/index.js';

export interface ScopeOptions {
  device?: string;
  group?: string;
  fleet?: true;
  into?: 'whitelist' | 'policy';
}

type Change = RequestBody<'post', '/v1/whitelist-changes'>['changes'][number];

/** The other kinds hold both lists and constants, or neither. */
const OBVIOUS_TARGETS: Partial<Record<FileKind, ScopeOptions['into']>> = {
  constants: 'policy',
  whitelist: 'whitelist',
  'config-xml': 'whitelist',
};

function scopeOf({ device, group }: ScopeOptions) {
  if (device !== undefined) return { scope: 'device', scopeName: device, label: `device ${device}` } as const;
  if (group !== undefined) return { scope: 'group', scopeName: group, label: `group ${group}` } as const;
  return { scope: 'fleet', scopeName: null, label: 'the fleet' } as const;
}

/**
 * From a device, what somebody changed there; its system lists came with the image. From a sysconfig file, all of it,
 * with the user tier standing in for the system tier, to which nothing can be added.
 */
function entriesOf({ whitelist, kind }: Contents): Pick<Change, 'package' | 'tier'>[] {
  const { user, system, exceptIdle, removedFromSystem } = whitelist ?? {};
  const fromImage = kind === 'config-xml';
  const tiers = new Map<string, Change['tier']>();
  for (const name of (fromImage ? exceptIdle : null) ?? []) tiers.set(name, 'except-idle');
  for (const name of removedFromSystem ?? []) tiers.set(name, 'removed-from-system');
  for (const name of [...((fromImage ? system : null) ?? []), ...(user ?? [])]) tiers.set(name, 'user');
  return [...tiers].map(([name, tier]) => ({ package: name, tier }));
}

async function importWhitelist(client: Client, contents: Contents, options: ScopeOptions) {
  const { label, ...scope } = scopeOf(options);
  const changes = entriesOf(contents).map((entry) => ({ ...scope, ...entry }));
  if (changes.length === 0) throw new UsageError('The file has no whitelist entries besides those of a system image.');
  if (changes.length > MAX_WHITELIST_CHANGES)
    throw new UsageError(`The file has over ${MAX_WHITELIST_CHANGES} entries.`);
  const result = await client.post('/v1/whitelist-changes', { body: { changes } });
  return { result, summary: `The whitelist of ${label}: ${result.changed} set, ${result.unchanged} already there.` };
}

function policyRoutes(client: Client, { device: id, group: name }: ScopeOptions) {
  type Update = { body: RequestBody<'put', '/v1/policy'>; headers: { 'if-match'?: string } };
  if (id !== undefined) {
    return {
      read: () => client.get('/v1/devices/{id}/policy', { path: { id } }),
      write: (update: Update) => client.put('/v1/devices/{id}/policy', { path: { id }, ...update }),
    };
  }
  if (name !== undefined) {
    return {
      read: () => client.get('/v1/groups/{name}/policy', { path: { name } }),
      write: (update: Update) => client.put('/v1/groups/{name}/policy', { path: { name }, ...update }),
    };
  }
  return { read: () => client.get('/v1/policy'), write: (update: Update) => client.put('/v1/policy', update) };
}

async function importPolicy(client: Client, contents: Contents, options: ScopeOptions) {
  const { settings, dump } = contents;
  if (settings?.discarded && !dump) {
    throw new UsageError(
      'The string has a piece without "=", so a device would discard all of it. Nothing was imported.',
    );
  }
  // What was written goes as it was written, so that the service names a bad value and none is dropped unseen.
  const pairs: [string, string | number | boolean][] =
    dump || !settings ? Object.entries(constantsOf(contents, null) ?? {}) : [...settings.pairs];
  const known = pairs.filter(([key]) => isConstantKey(key));
  if (known.length === 0) throw new UsageError('The file has no Doze constants.');
  const unknown = pairs.map(([key]) => key).filter((key) => !isConstantKey(key));
  if (unknown.length > 0) note(`warning: Left out, as not Android's own: ${unknown.join(', ')}.`);

  const { read, write } = policyRoutes(client, options);
  const { constants, deepEnabled, lightEnabled, inherit, revision } = await read();
  const result = await write({
    body: { constants: { ...constants, ...Object.fromEntries(known) }, deepEnabled, lightEnabled, inherit },
    headers: { 'if-match': `"${revision ?? 0}"` },
  });
  for (const { message } of result.warnings) note(`warning: ${message}`);
  const { label } = scopeOf(options);
  return { result, summary: `The policy of ${label} now has the constants of the file (${known.length}).` };
}

/** Adds a file's lists to a scope's whitelist, or its constants to the scope's policy. What else is there stays. */
export async function importIntoScope(client: Client, contents: Contents, options: ScopeOptions & { json?: true }) {
  const { kind, partial } = contents;
  const into = options.into ?? OBVIOUS_TARGETS[kind];
  if (!into) throw new UsageError('Give --into whitelist or --into policy, or --device ID to import a timeline.');
  for (const warning of contents.warnings) note(`warning: ${warning}`);
  if (partial) note('warning: The file is cut off, so only what came before the cut is imported.');
  const { result, summary } = await (into === 'policy' ? importPolicy : importWhitelist)(client, contents, options);
  if (options.json) printJson(result);
  else print(safe(summary));
}
