import { Settings } from './settings.js';

const complete = {
  DOZEFLEET_PUBLIC_URL: 'https://doze.example.com/',
  DOZEFLEET_OIDC_ISSUER: 'https://id.example.com/realms/staff',
  DOZEFLEET_OIDC_CLIENT_ID: 'dozefleet',
  DOZEFLEET_OIDC_ROLES: '{admins: admin, email:Ana@Example.com: {role: viewer, labels: {floor: 02}}}',
};

it('reads the roles, with every value as text', () => {
  expect(new Settings({}).signIn).toBeUndefined();
  expect(Object.fromEntries(new Settings(complete).signIn.roles)).toEqual({
    admins: { role: 'admin' },
    'email:ana@example.com': { role: 'viewer', territory: [{ groups: [], labels: { floor: '02' } }] },
  });
});

it.each([
  [{ DOZEFLEET_PUBLIC_URL: '' }, 'DOZEFLEET_PUBLIC_URL is needed with DOZEFLEET_OIDC_ISSUER.'],
  [{ DOZEFLEET_OIDC_ISSUER: 'http://id.example.com' }, "DOZEFLEET_OIDC_ISSUER must be the provider's issuer"],
  [{ DOZEFLEET_OIDC_ISSUER: 'id.example.com' }, "DOZEFLEET_OIDC_ISSUER must be the provider's issuer"],
  [{ DOZEFLEET_OIDC_ISSUER: 'https://login.microsoftonline.com/common/v2.0' }, 'must name your tenant'],
  [{ DOZEFLEET_OIDC_ISSUER: 'https://login.microsoftonline.com:443/Organizations' }, 'must name your tenant'],
  [{ DOZEFLEET_OIDC_ROLES: 'admins=admin' }, 'DOZEFLEET_OIDC_ROLES must be a map such as'],
  [{ DOZEFLEET_OIDC_ROLES: '{a: viewer, a: admin}' }, 'Map keys must be unique'],
  [{ DOZEFLEET_OIDC_ROLES: '{a: ingest}' }, 'a.role: Invalid option'],
  // Either would otherwise give the whole fleet.
  [{ DOZEFLEET_OIDC_ROLES: '{a: {role: admin, group: oslo}}' }, 'a: Unrecognized key: "group"'],
  [{ DOZEFLEET_OIDC_ROLES: '{a: {role: admin, groups: []}}' }, 'a.groups: must not be empty'],
])('refuses %j', (change, message) => {
  expect(() => new Settings({ ...complete, ...change })).toThrow(message);
});
