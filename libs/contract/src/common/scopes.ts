import { SCOPE_KINDS } from '#rules';
import { z } from 'zod';
import { type Route, route } from './route.js';
import { deviceParams, identifier } from './text.js';

export const groupName = identifier.meta({
  description: "A group's name: 1 to 128 printable characters, but not `.` or `..`.",
  example: 'kiosks',
});
export const groupParams = z.object({ name: groupName });
export const scopeKind = z.enum(SCOPE_KINDS).meta({
  id: 'Scope',
  description: 'What a rule is set for. The narrowest scope wins, package by package and constant by constant.',
});

/** Spread into anything that belongs to a scope. */
export const scopeFields = {
  scope: scopeKind,
  scopeName: z.string().nullable().describe("The group's name or the device's id; null for the fleet."),
};

/** Spread into a body, which is then checked with `namesItsScope`. */
export const scopeInput = {
  scope: scopeKind.default('fleet'),
  scopeName: identifier.nullish().describe("The group's name or the device's id. Leave it out for the fleet."),
};

export const namesItsScope = z.refine<{ scope: string; scopeName?: string | null }>(
  ({ scope, scopeName }) => (scope === 'fleet') === !scopeName,
  { path: ['scopeName'], error: 'is needed for a group or a device, and only then' },
);

/** A route below a scope: `path` is what follows the scope's own, and `{scope}` in `summary` names it. */
type ScopedDeclaration = Omit<Route, 'params' | 'roles'> & {
  roles: Exclude<Route['roles'], 'public'>;
  /** Who else may call the device's route. */
  deviceRoles?: Exclude<Route['roles'], 'public'>;
};

/** Declares a route for the fleet, for a group and for a device, in that order. */
export function atEachScope<const Declaration extends ScopedDeclaration, Params extends z.ZodRawShape>(
  { deviceRoles = [], ...declaration }: Declaration,
  params: Params,
) {
  function at<const Base extends string, Own extends z.ZodRawShape>(base: Base, noun: string, own: Own) {
    const { path, summary, roles, ...shared } = declaration;
    return route({
      ...shared,
      path: `${base}${path}` as const,
      summary: summary.replace('{scope}', noun),
      roles: 'id' in own ? [...roles, ...deviceRoles] : roles,
      params: z.object({ ...own, ...params }),
    });
  }
  return [
    at('/v1', 'the fleet', {}),
    at('/v1/groups/{name}', 'a group', groupParams.shape),
    at('/v1/devices/{id}', 'a device', deviceParams.shape),
  ] as const;
}
