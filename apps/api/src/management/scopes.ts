import type { ResponseOf, Route } from '#contract';
import { Handles, Input, type InputOf, notFound } from '#platform/http';
import { deviceScope, FLEET, groupScope, type Scope, scopesOfDevice } from '#rules';
import type { Sql, Transaction } from '#store/database';
import { findDevice, type StoredDevice } from '#store/devices';
import { findLockedDevices, findMissingScope } from '#store/management';

/** What the handler of a route at every scope is given. The three differ only in what `scope` has been made from. */
export type ScopedInput<FleetRoute extends Route> = InputOf<FleetRoute> & { scope: Scope };

function scopeOfParams({ id, name }: { id?: string; name?: string }): Scope {
  if (id !== undefined) return deviceScope(id);
  return name === undefined ? FLEET : groupScope(name);
}

/** Like `Handles`, for the routes that `atEachScope` declares. Nest wants a method for each, which this adds. */
export function HandlesEachScope<FleetRoute extends Route>(...routes: [FleetRoute, Route, Route]) {
  return <Handler extends (input: ScopedInput<FleetRoute>) => Promise<ResponseOf<FleetRoute>>>(
    controller: object,
    name: string,
    { value: handler }: TypedPropertyDescriptor<Handler>,
  ): void => {
    for (const route of routes as Route[]) {
      const key = `${name} ${route.path}`;
      const descriptor = {
        value(this: unknown, input: InputOf<Route>): undefined {
          const scoped = { ...input, scope: scopeOfParams(input.params ?? {}) };
          return handler?.call(this, scoped as ScopedInput<FleetRoute>) as undefined;
        },
      };
      Object.defineProperty(controller, key, descriptor);
      Input()(controller, key, 0);
      Handles(route)(controller, key, descriptor);
    }
  };
}

/** Answers 404 unless every scope's group or device exists. */
export async function requireScopes(transaction: Transaction, ...scopes: Scope[]): Promise<void> {
  const missing = await findMissingScope(transaction, scopes);
  if (missing) throw notFound(missing.kind, missing.name);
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

export function chainOf({ id, group }: StoredDevice): Scope[] {
  return scopesOfDevice(id, group);
}

export async function requireLockedDevice(sql: Sql, id: string): Promise<StoredDevice> {
  const [device] = await findLockedDevices(sql, [id]);
  if (!device) throw notFound('device', id);
  return device;
}
