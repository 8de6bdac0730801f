import { FLEET, isWithin, type Scope, scopesOfDevice, type Territory } from '#rules';
import type { Edit } from '#store/audit';
import type { Transaction } from '#store/database';
import { findMissingScope, requireHeld, requireSeen } from '#store/scopes';
import { notFound } from '#platform/http';
import { findDevice, type StoredDevice, type FleetFilter } from '#store/devices';
import { findLockedDevices } from '#store/groups';

/** Answers 404 unless every scope's group or device exists. */
export async function requireScopes(transaction: Transaction, ...scopes: Scope[]): Promise<void> {
  const missing = await findMissingScope(transaction, scopes);
  if (missing) throw notFound(missing.kind, missing.name);
}

/** `requireScopes` for what a query or a body names. What lies outside the territory does not exist. */
export async function requireVisible(
  transaction: Transaction,
  territory: Territory | undefined,
  scope: Scope,
): Promise<void> {
  await requireSeen(transaction, territory, [scope]);
  await requireScopes(transaction, scope);
}

/** `requireScopes` for a change, which must also lie within the actor's territory. */
export async function requireEditable(edit: Edit, ...scopes: Scope[]): Promise<void> {
  await requireHeld(edit, edit.actor.territory, scopes);
  await requireScopes(edit, ...scopes);
}

export interface ResolvedScope {
  /** The scope and those around it, widest first. */
  chain: Scope[];
  device: StoredDevice | null;
}

export async function resolveScope(transaction: Transaction, scope: Scope): Promise<ResolvedScope> {
  if (scope.kind === 'fleet') return { chain: [FLEET], device: null };
  if (scope.kind === 'group') {
    await requireScopes(transaction, scope);
    return { chain: [FLEET, scope], device: null };
  }
  const device = await findDevice(transaction, scope.name);
  if (!device) throw notFound('device', scope.name);
  return { chain: chainOf(device), device };
}

/** Selects a scope's devices, as far as they are within the territory. */
export function filterOf({ kind, name }: Scope, territory?: Territory): FleetFilter {
  return kind === 'fleet' ? { territory } : { [kind]: name, territory };
}

export function chainOf({ id, group }: StoredDevice): Scope[] {
  return scopesOfDevice(id, group);
}

/** The device may have left the actor's territory since the request was let in. */
export async function requireLockedDevice(edit: Edit, id: string): Promise<StoredDevice> {
  const [device] = await findLockedDevices(edit, [id]);
  if (!device || !isWithin(edit.actor.territory, device)) throw notFound('device', id);
  return device;
}
