// Ways in which real providers differ from the one that test/console/sign-in.spec.ts runs.

import { generateKeyPairSync, sign } from 'node:crypto';
import { Provider, refusalCodeOf } from './provider.js';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const SECRETS = { state: 'state', nonce: 'nonce', verifier: 'v'.repeat(43) };
const ANA = { sub: '17', preferred_username: 'ana', email: 'ana@example.com', groups: ['staff'] };
let calls;

function idTokenOf(iss) {
  const iat = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'RS256' }, { ...ANA, iss, aud: 'doze', nonce: SECRETS.nonce, iat, exp: iat + 60 }];
  const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
  return `${text}.${sign('sha256', Buffer.from(text), privateKey).toString('base64url')}`;
}

/** It lists both ways of sending the secret, and takes only the one in `takes`. */
function providerThat({ issuer = 'https://id.example.com', takes = 'body', memberships = ['staff'] }) {
  const answers = {
    '/.well-known/openid-configuration': () => ({
      issuer,
      ...Object.fromEntries(
        ['authorization', 'token', 'userinfo'].map((name) => [`${name}_endpoint`, `${issuer}/${name}`]),
      ),
      jwks_uri: `${issuer}/keys`,
      token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
    }),
    '/keys': () => ({ keys: [publicKey.export({ format: 'jwk' })] }),
    '/token'({ headers }) {
      const way = headers.authorization ? 'header' : 'body';
      calls.push(way);
      if (way !== takes) return { error: 'invalid_client' };
      return { access_token: 'access', token_type: 'Bearer', id_token: idTokenOf(issuer) };
    },
    '/userinfo'() {
      calls.push('userinfo');
      return { ...ANA, email_verified: true };
    },
  };
  calls = [];
  jest.spyOn(globalThis, 'fetch').mockImplementation(async (url, request) => {
    const answer = answers[new URL(url).pathname](request);
    const response = Response.json(answer, { status: answer.error ? 401 : 200 });
    // Node parses outside Jest's sandbox, and the library takes only the sandbox's objects.
    const own = () => Object.assign(response, { json: async () => answer, clone: own });
    return own();
  });
  const roles = new Map(memberships.map((membership) => [membership, { role: 'viewer' }]));
  const settings = { issuer, clientId: 'doze', clientSecret: 'secret', roles, scope: 'openid', groupsClaim: 'groups' };
  return new Provider(settings, 'https://doze.example.com/sign-in/callback');
}

const signIn = (provider) => provider.finish(new URLSearchParams({ code: 'code', state: SECRETS.state }), SECRETS);

afterEach(() => jest.restoreAllMocks());

it.each([
  ['body', ['body']],
  ['header', ['body', 'header']],
])('signs in at a provider that takes the secret only in the %s', async (takes, expected) => {
  expect(await signIn(providerThat({ takes }))).toMatchObject({ subject: '17', memberships: ['staff'] });
  expect(calls).toEqual(expected);
});

it('says so when the secret is refused both ways', async () => {
  expect(await signIn(providerThat({ takes: 'neither' })).catch(refusalCodeOf)).toBe('invalid_client');
  expect(calls).toEqual(['body', 'header']);
});

it('asks whether an address is verified, if the token does not say and a role depends on it', async () => {
  const { memberships } = await signIn(providerThat({ memberships: ['email:ana@example.com'] }));
  expect(memberships).toEqual(['staff', 'email:ana@example.com']);
});

it.each([
  ['https://accounts.google.com', 'select_account'],
  ['https://id.example.com', 'login'],
])('offers another account at %s with the prompt %s', async (issuer, prompt) => {
  const promptOf = async (anew) => (await providerThat({ issuer }).begin(anew)).url.searchParams.get('prompt');
  expect([await promptOf(true), await promptOf(false)]).toEqual([prompt, null]);
});
