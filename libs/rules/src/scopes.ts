/** Widest first. */
export const SCOPE_KINDS = ['fleet', 'group', 'device'] as const;
export type ScopeKind = (typeof SCOPE_KINDS)[number];

export interface Scope {
  kind: ScopeKind;
  /** The group's name or the device's id; empty for the fleet. */
  name: string;
}

export const FLEET: Scope = { kind: 'fleet', name: '' };
export const groupScope = (name: string): Scope => ({ kind: 'group', name });
export const deviceScope = (id: string): Scope => ({ kind: 'device', name: id });

export function describeScope({ kind, name }: Scope): string {
  return kind === 'fleet' ? 'fleet' : `${kind} ${name}`;
}

export function isSameScope(one: Scope, other: Scope): boolean {
  return one.kind === other.kind && one.name === other.name;
}

/** The scopes that govern a device, widest first. */
export function scopesOfDevice(id: string, group: string | null): Scope[] {
  return group === null ? [FLEET, deviceScope(id)] : [FLEET, groupScope(group), deviceScope(id)];
}

export function widestFirst<Item extends { scope: Scope }>(items: readonly Item[]): Item[] {
  return items.toSorted((one, other) => SCOPE_KINDS.indexOf(one.scope.kind) - SCOPE_KINDS.indexOf(other.scope.kind));
}
