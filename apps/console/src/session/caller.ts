import type { Answer, Schemas } from '#client';
import { holdsScope, scopeOfFields, type Territory } from '#rules';
import { createContext, use } from 'react';

type Scope = Pick<Schemas['Policy'], 'scope' | 'scopeName'>;

export const CallerContext = createContext<Answer<'get', '/v1/me'> | null>(null);

/** The scope that the controls below it change. Without one they change single devices, or nothing of a scope. */
export const EditedScope = createContext<Scope | null>(null);

/** The devices that the caller is limited to, if they are. */
export function useTerritory(): Territory | undefined {
  return use(CallerContext)?.territory;
}

/** Whether to offer controls that change something. The service enforces role and territory in any case. */
export function useCanEdit(): boolean {
  const [caller, scope] = [use(CallerContext), use(EditedScope)];
  return caller?.role === 'admin' && (!scope || holds(caller.territory, scope));
}

/** Whether the territory has all of a scope that it can see. */
export function holds(territory: Territory | undefined, scope: Scope): boolean {
  return holdsScope(territory, scopeOfFields(scope));
}
