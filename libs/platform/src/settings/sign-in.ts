import { describeIssues, territoryFields, territoryOf } from '#contract';
import { parse } from 'yaml';
import { z } from 'zod';
import { membershipOf, type RoleMap } from '../people/index.js';
import { duration, isLoopback, list } from './values.js';

const HOUR_MS = 3_600_000;
const MAX_ROLES = 500;
const ROLES_FORM = 'must be a map such as {doze-admins: admin, oslo-staff: {role: viewer, groups: [oslo]}}';

function isIssuer(text: string): boolean {
  const url = URL.parse(text);
  if (!url || url.search || url.hash || url.username || url.pathname.includes('/.well-known/')) return false;
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url));
}

/** At these addresses Entra ID vouches for the people of every tenant, whose own admins then choose their roles. */
const ANY_TENANT = /^https:\/\/login\.microsoftonline\.com\/(?:common|organizations)(?:\/|$)/i;

const issuer = z
  .string()
  .refine(isIssuer, {
    error: "must be the provider's issuer: an https address without /.well-known, or an http address on this machine",
    abort: true,
  })
  .refine(
    (text) => !ANY_TENANT.test(new URL(text).href),
    'must name your tenant, as in https://login.microsoftonline.com/TENANT-ID/v2.0, or any tenant could give out roles',
  );

const access = z.preprocess(
  (value) => (typeof value === 'string' ? { role: value } : value),
  z.strictObject({ role: z.enum(['admin', 'viewer']), ...territoryFields }),
);

const roles = z.string().transform((text, context): RoleMap => {
  function refuse(why: string): never {
    context.issues.push({ code: 'custom', message: `${ROLES_FORM} (${why})`, input: text });
    return z.NEVER;
  }
  let written: unknown;
  try {
    // Every value is text, so that `floor: 2` is a label. JSON is YAML too.
    written = parse(text, { schema: 'failsafe', logLevel: 'error' });
  } catch (error) {
    return refuse((error as Error).message.replace(/:?\n.*/s, ''));
  }
  const result = z.record(z.string(), access).safeParse(written);
  if (!result.success) return refuse(describeIssues(result.error));
  const entries = Object.entries(result.data);
  if (entries.length === 0 || entries.length > MAX_ROLES) return refuse(`it needs 1 to ${MAX_ROLES} entries`);
  return new Map(
    entries.map(([key, given]) => [membershipOf(key), { role: given.role, territory: territoryOf(given) }]),
  );
});

export const signInVariables = z.object({
  DOZEFLEET_OIDC_ISSUER: issuer.optional(),
  DOZEFLEET_OIDC_CLIENT_ID: z.string().optional(),
  DOZEFLEET_OIDC_CLIENT_SECRET: z.string().optional(),
  DOZEFLEET_OIDC_ROLES: roles.optional(),
  DOZEFLEET_OIDC_SCOPES: list.default(['profile', 'email']),
  DOZEFLEET_OIDC_GROUPS_CLAIM: z.string().default('groups'),
  DOZEFLEET_SESSION_LIFETIME: duration
    .pipe(
      z
        .number()
        .min(1000, 'must be at least 1s')
        .max(720 * HOUR_MS, 'must be at most 30d'),
    )
    .default(12 * HOUR_MS),
});

type Values = z.output<typeof signInVariables> & { DOZEFLEET_PUBLIC_URL?: string };

const NEEDED = ['DOZEFLEET_OIDC_ISSUER', 'DOZEFLEET_OIDC_CLIENT_ID', 'DOZEFLEET_OIDC_ROLES'] as const;

export function checkSignInVariables(values: Values, context: z.RefinementCtx): void {
  const given = NEEDED.find((name) => values[name] !== undefined);
  if (!given) return;
  for (const name of [...NEEDED, 'DOZEFLEET_PUBLIC_URL'] as const) {
    if (values[name] === undefined)
      context.addIssue({ code: 'custom', path: [name], message: `is needed with ${given}` });
  }
}

/** Undefined when there is no provider. */
export function toSignInSettings(values: Values) {
  const { DOZEFLEET_OIDC_ISSUER: issuer, DOZEFLEET_OIDC_CLIENT_ID: clientId, DOZEFLEET_OIDC_ROLES: roles } = values;
  if (!issuer || !clientId || !roles || !values.DOZEFLEET_PUBLIC_URL) return undefined;
  return {
    issuer,
    clientId,
    clientSecret: values.DOZEFLEET_OIDC_CLIENT_SECRET,
    roles,
    scope: [...new Set(['openid', ...values.DOZEFLEET_OIDC_SCOPES])].join(' '),
    groupsClaim: values.DOZEFLEET_OIDC_GROUPS_CLAIM,
    lifetimeMs: values.DOZEFLEET_SESSION_LIFETIME,
    /** Where people open the console. */
    origin: new URL(values.DOZEFLEET_PUBLIC_URL).origin,
  };
}
export type SignInSettings = NonNullable<ReturnType<typeof toSignInSettings>>;
