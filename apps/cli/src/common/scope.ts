import { type Client, ProblemError } from '#client';
import { describeScope, deviceScope, FLEET, groupScope, type Scope, type ScopeKind } from '#rules';
import { type CommandUnknownOpts, InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { clientCommand } from './command.js';
import { warn } from './output.js';

export interface ScopeOptions {
  group?: string;
  device?: string;
}

/** An unset shell variable must not widen a change to the whole fleet. */
function parseName(text: string): string {
  if (text === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

export const groupOption = (description = 'for this group, in place of the whole fleet') =>
  new Option('-g, --group <name>', description).argParser(parseName).conflicts('device');
export const deviceOption = (description = 'for this device, in place of the whole fleet') =>
  new Option('-d, --device <id>', description).argParser(parseName);

/** A client command that works on the fleet, or on the group or device that an option names. */
export function scopedCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return clientCommand(parent, usage).addOption(groupOption()).addOption(deviceOption());
}

export function scopeOf({ group, device }: ScopeOptions): Scope {
  if (device !== undefined) return deviceScope(device);
  return group === undefined ? FLEET : groupScope(group);
}

/** A scope as the API's bodies name it. */
export function scopeFieldsOf(options: ScopeOptions): { scope: ScopeKind; scopeName: string | null } {
  const { kind, name } = scopeOf(options);
  return { scope: kind, scopeName: kind === 'fleet' ? null : name };
}

const BASES: Record<ScopeKind, string> = { fleet: '/v1', group: '/v1/groups/{name}', device: '/v1/devices/{id}' };

/** Where a scope's routes are. They have one shape at every scope, so the device's types stand for all three. */
export function routesOf(options: ScopeOptions) {
  const { kind, name } = scopeOf(options);
  return { base: BASES[kind] as '/v1/devices/{id}', path: { id: name, name } };
}

export function showScope({ scope, scopeName }: { scope: ScopeKind; scopeName: string | null }): string {
  return describeScope({ kind: scope, name: scopeName ?? '' });
}

/** As in a sentence: `the fleet`, `group kiosks`. */
export function scopeInWords(options: ScopeOptions): string {
  const scope = scopeOf(options);
  return scope.kind === 'fleet' ? 'the fleet' : describeScope(scope);
}

/** What a read gives, or `fallback` for a group or device that the write after it will create. */
export function unlessMissing<Found>(read: Promise<Found>, fallback: Found): Promise<Found> {
  return read.catch((error: unknown) => {
    if (error instanceof ProblemError && error.status === 404) return fallback;
    throw error;
  });
}

/** A change creates the group or device that it names, so a mistyped name would otherwise pass for a success. */
export async function warnOfUnusedScope(client: Client, { group, device }: ScopeOptions): Promise<void> {
  if (group !== undefined) {
    const { devices } = await client.get('/v1/groups/{name}', { path: { name: group } });
    if (devices === 0) warn(`group ${group} has no devices.`);
  } else if (device !== undefined) {
    const { lastEventAt } = await client.get('/v1/devices/{id}', { path: { id: device } });
    if (lastEventAt === null) warn(`device ${device} has sent no events.`);
  }
}
