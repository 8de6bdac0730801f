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

/** The scope of the device `id`, or else of the group `name`, or else the fleet's, as in a route's path. */
export function scopeOfParams({ id, name }: { id?: string; name?: string }): Scope {
  if (id !== undefined) return deviceScope(id);
  return name === undefined ? FLEET : groupScope(name);
}

/** The scope that a body or an answer names. */
export function scopeOfFields({ scope, scopeName }: { scope: ScopeKind; scopeName?: string | null }): Scope {
  return { kind: scope, name: scopeName ?? '' };
}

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

export function namesOfKind(scopes: readonly Scope[], kind: ScopeKind): string[] {
  return [...new Set(scopes.filter((scope) => scope.kind === kind).map(({ name }) => name))];
}

export function keyOfScope({ kind, name }: Scope): string {
  return `${kind} ${name}`;
}

/** Sorts items by scope, and gives the function that picks out those of some scopes. */
export function indexByScope<Item extends { scope: Scope }>(
  items: readonly Item[],
): (scopes: readonly Scope[]) => Item[] {
  const index = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOfScope(item.scope);
    const others = index.get(key);
    if (others) others.push(item);
    else index.set(key, [item]);
  }
  return (scopes) => scopes.flatMap((scope) => index.get(keyOfScope(scope)) ?? []);
}
