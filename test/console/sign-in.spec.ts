// The provider is at localhost and the console at 127.0.0.1, which to a browser are different sites.

import { freePort } from '#platform/embedded';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { shorthands } from '../support/admin.js';
import { runCli } from '../support/cli.js';
import { query } from '../support/database.js';
import { describeWith } from '../support/requirements.js';
import { eventually, startService } from '../support/service.js';
import { accessibilityFaults, button, confirm, launchBrowser, openPage, row, settled } from './browser.js';

const verified = (name) => ({ email: `${name}@example.com`, email_verified: true });
const ACCOUNTS = {
  admin: { ...verified('admin'), groups: ['doze-admins', 'unrelated'] },
  site: { ...verified('site'), groups: ['/it/oslo'], thin: true },
  reader: verified('Reader'),
  outsider: { preferred_username: '<b>outsider</b>', email: 'reader@example.com', groups: ['sales'] },
  crowded: { ...verified('crowded'), hasgroups: true },
};
const ROLES = '{doze-admins: admin, /it/oslo: {role: admin, groups: [oslo]}, "email:reader@example.com": viewer}';

describeWith('chromium', 'signing in by OpenID Connect', () => {
  let browser, provider, providerPort, environment, service, other;
  const { ok, get } = shorthands(() => service);

  async function startProvider() {
    const client = {
      client_id: 'doze-fleet',
      client_secret: 's3cr:et+',
      redirect_uris: [`${service.url}/sign-in/callback`],
    };
    const settings = JSON.stringify({ port: providerPort, client, accounts: ACCOUNTS });
    provider = spawn(process.execPath, [join(import.meta.dirname, 'provider.js'), settings], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    for await (const chunk of provider.stdout.iterator({ destroyOnReturn: false })) if (/listening/.test(chunk)) return;
    throw new Error('The provider did not start.');
  }

  const startButton = (page) => page.getByRole('link', { name: 'Sign in with localhost' });

  async function giveAccount(page, account) {
    await page.getByLabel('Account').fill(account);
    await button(page, 'Continue').click();
    await page.waitForURL(({ origin }) => origin === service.url);
    await settled(page);
  }

  async function signIn(account, address = '/settings/sessions') {
    const { page } = await openPage(browser, service.url);
    await page.goto(address);
    await startButton(page).click();
    await giveAccount(page, account);
    const cookie = (await page.context().cookies(service.url)).find(({ name }) => name === 'dozefleet-session');
    /** A request with the browser's cookie, to another process than the one that made the session. */
    const ask = (method, path, { to = other, headers = { origin: service.url }, body } = {}) =>
      to.request(method, path, { key: null, body, headers: { cookie: `${cookie.name}=${cookie.value}`, ...headers } });
    return { page, cookie, ask };
  }

  const startOther = (changes) =>
    startService({ ...environment, PORT: '0', DATABASE_URL: service.databaseUrl, ...changes }, ['api']);
  const run = (args, key) => runCli(args, { env: { DOZEFLEET_URL: other.url, DOZEFLEET_KEY: key } });

  beforeAll(async () => {
    const port = await freePort();
    providerPort = await freePort();
    environment = {
      PORT: String(port),
      DOZEFLEET_PUBLIC_URL: `http://127.0.0.1:${port}`,
      DOZEFLEET_OIDC_ISSUER: `http://localhost:${providerPort}`,
      DOZEFLEET_OIDC_CLIENT_ID: 'doze-fleet',
      DOZEFLEET_OIDC_CLIENT_SECRET: 's3cr:et+',
      DOZEFLEET_OIDC_ROLES: ROLES,
    };
    [service, browser] = await Promise.all([startService(environment), launchBrowser()]);
    other = await startOther();
    await ok('PUT', '/devices/in-oslo', { group: 'oslo' });
    await ok('PUT', '/devices/in-bergen', { group: 'bergen' });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    await query(service.databaseUrl, 'DELETE FROM sessions');
  });
  afterAll(async () => {
    provider?.kill();
    await Promise.all([browser?.close(), other?.stop()]);
    await service?.stop();
  });

  it('starts and takes keys while the provider is down, and uses it once it is up', async () => {
    const { page } = await openPage(browser, service.url);
    await page.goto('/');
    await startButton(page).click();
    expect(await page.getByRole('alert').innerText()).toContain('The provider cannot be reached');
    expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByLabel('Key').fill(service.key);
    await button(page, 'Sign in').click();
    await button(page, 'Account: admin key').waitFor();

    await startProvider();
    await eventually(async () => {
      const { headers } = await fetch(`${service.url}/sign-in/start`, { redirect: 'manual' });
      expect(Object.fromEntries(new URL(headers.get('location')).searchParams)).toMatchObject({
        response_type: 'code',
        code_challenge_method: 'S256',
        state: expect.stringMatching(/.{40}/),
        nonce: expect.stringMatching(/.{40}/),
      });
    });
  });

  it('returns to the page that was asked for, names the person in the audit log, and signs out', async () => {
    const { page, cookie, ask } = await signIn('admin', '/settings?from=link');
    expect(page.url()).toBe(`${service.url}/settings?from=link`);
    expect(cookie).toMatchObject({ httpOnly: true, sameSite: 'Strict' });
    expect(cookie.expires * 1000 - Date.now()).toBeGreaterThan(11.9 * 3_600_000);
    expect(JSON.stringify(await query(service.databaseUrl, 'SELECT * FROM sessions'))).not.toContain(
      cookie.value.slice(4),
    );

    await button(page, 'New group').click();
    await page.getByRole('dialog').getByLabel('Name').fill('tromso');
    await confirm(page, 'Save');
    await button(page, 'Account: admin@example.com').click();
    await page.getByRole('menuitem', { name: 'Sign out' }).click();
    await startButton(page).waitFor();
    expect(await page.getByRole('alert').count()).toBe(0);
    expect((await ask('GET', '/v1/me')).status).toBe(401);

    const { items } = await get('/audit?actor=admin@example.com');
    expect(items.map(({ action }) => action)).toEqual(['session.end', 'group.create', 'session.start']);
    expect(items[1].actor).toEqual({ id: 'person:admin', name: 'admin@example.com', role: 'admin' });
  });

  it('refuses a person with no role, says why, and lets them use another account', async () => {
    const { page, cookie } = await signIn('outsider');
    const refusal = () => page.getByRole('alert').innerText();
    expect(cookie).toBeUndefined();
    expect(await refusal()).toContain('<b>outsider</b> is in no group that has access to dozefleet');
    for (const [account, why] of [
      ['crowded', 'crowded@example.com is in too many groups'],
      ['nobody', 'it answered access_denied'],
    ]) {
      await page.getByRole('link', { name: 'Use another account' }).click();
      await giveAccount(page, account);
      expect(await refusal()).toContain(why);
    }
  });

  it('finishes a sign-in in any process, but only with the state, nonce and verifier of the browser that began it', async () => {
    const { page } = await signIn('reader');
    /** The provider knows the browser by now, so it answers at once. */
    async function finish(change, next = '/policy') {
      const started = await fetch(`${service.url}/sign-in/start?next=${next}`, { redirect: 'manual' });
      const { search } = new URL(
        (await page.request.get(started.headers.get('location'), { maxRedirects: 0 })).headers().location,
      );
      const cookie = change(started.headers.getSetCookie()[0].split(';')[0]);
      const { headers } = await fetch(`${other.url}/sign-in/callback${search}`, {
        headers: { cookie },
        redirect: 'manual',
      });
      return [headers.getSetCookie().at(-1).split('=')[0], headers.get('location')];
    }
    expect(await finish((cookie) => cookie)).toEqual(['dozefleet-session', `${service.url}/policy`]);
    expect(await finish((cookie) => cookie, '@example.com')).toEqual(['dozefleet-session', `${service.url}/`]);
    expect(await finish(() => '')).toEqual(['dozefleet-refusal', `${service.url}/`]);
    for (const secret of ['state', 'nonce', 'verifier']) {
      const [outcome] = await finish((cookie) => cookie.replace(`${secret}%3D`, '$&x'));
      expect([secret, outcome]).toEqual([secret, 'dozefleet-refusal']);
    }
  });

  it('takes the cookie from no other page, even one that the browser sends it from', async () => {
    const { page, ask } = await signIn('admin');
    const neighbour = createServer((_, response) => response.end('A neighbour')).listen(0, '127.0.0.1');
    await once(neighbour, 'listening');
    await page.goto(`http://127.0.0.1:${neighbour.address().port}`);
    neighbour.close();
    const key = { name: 'planted', role: 'admin' };
    const answered = page.waitForResponse(`${service.url}/v1/keys`);
    await page.evaluate(
      ([url, body]) =>
        fetch(url, { method: 'POST', mode: 'no-cors', credentials: 'include', body })
          .catch(() => null)
          .then(() => null),
      [`${service.url}/v1/keys`, JSON.stringify(key)],
    );
    expect((await answered).status()).toBe(403);
    for (const headers of [{}, { origin: 'null' }, { origin: other.url }]) {
      expect((await ask('POST', '/v1/keys', { headers, body: key })).status).toBe(403);
    }
    expect((await get('/keys')).items).toEqual([]);
  });

  it('limits a person by their groups, to their own sessions too, and as the settings are now', async () => {
    const [site, reader] = await Promise.all([signIn('site'), signIn('reader')]);
    expect((await site.ask('GET', '/v1/devices')).body.items.map(({ id }) => id)).toEqual(['in-oslo']);
    expect((await site.ask('PUT', '/v1/devices/in-bergen', { body: {} })).status).toBe(404);
    expect((await reader.ask('PUT', '/v1/devices/in-oslo', { body: {} })).status).toBe(403);
    expect(await row(site.page, '@example.com').allInnerTexts()).toEqual([
      expect.stringMatching(/^site@.*Limited to group oslo/s),
    ]);
    const { sessionId } = (await reader.ask('GET', '/v1/me')).body;
    expect((await site.ask('DELETE', `/v1/sessions/${sessionId}`)).status).toBe(404);
    expect((await site.ask('DELETE', '/v1/sessions?person=person:reader')).body).toEqual({ ended: 0 });
    expect((await reader.ask('GET', '/v1/audit?action=session')).body.items).toEqual([]);

    const changed = await startOther({
      DOZEFLEET_OIDC_ROLES: '{"/it/oslo": "viewer"}',
      DOZEFLEET_PUBLIC_URL: 'https://doze.example.com',
    });
    try {
      const askChanged = ({ ask, cookie }) =>
        ask('GET', '/v1/me', { to: changed, headers: { cookie: `__Host-${cookie.name}=${cookie.value}` } });
      expect([(await askChanged(site)).body.role, (await askChanged(reader)).status]).toEqual(['viewer', 401]);
      expect((await site.ask('GET', '/v1/me', { to: changed })).status).toBe(401);
      const { headers } = await fetch(`${changed.url}/sign-in/start`, { redirect: 'manual' });
      expect(headers.get('set-cookie')).toMatch(
        /^__Host-dozefleet-attempt=.*; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      );
    } finally {
      await changed.stop();
    }
  });

  it('lets a person use the command line, and an admin end all their sessions, which closes their streams', async () => {
    const [reader, admin] = await Promise.all([signIn('reader'), signIn('admin')]);
    await button(row(reader.page, 'this one'), 'End').waitFor();
    await button(reader.page, 'Use the command line').click();
    await button(reader.page.getByRole('dialog'), 'Create').click();
    const [key] = /dzs_\S+/.exec(await reader.page.getByText('DOZEFLEET_KEY=').innerText());
    expect((await run(['sessions', 'list'], key)).stdout).toMatch(
      /^ID.*\n.* Reader@example.com +viewer +- +Command line \(this one\) .*\n.* Chrome on \w+ .*\n$/,
    );
    const stream = await fetch(`${other.url}/v1/stream`, {
      headers: { cookie: `dozefleet-session=${reader.cookie.value}` },
    });
    expect(stream.status).toBe(200);

    await button(row(admin.page, 'Command line'), 'End').waitFor();
    expect(await accessibilityFaults(admin.page)).toEqual([]);
    await button(row(admin.page, 'Command line'), 'End').click();
    await admin.page.getByLabel('End all their sessions').check();
    await confirm(admin.page, 'End');
    expect((await other.request('GET', '/v1/me', { key })).status).toBe(401);
    await stream.text();
    await reader.page.getByText('Your session has ended').waitFor();

    expect((await run(['sessions', 'end', 'admin@example.com'], service.key)).stderr).toContain('Ended 1 session.');
    expect((await get('/sessions')).items).toEqual([]);
  });

  it('keeps 20 sessions of a person, none beyond the time of the first, and refuses them after it', async () => {
    const { ask, page } = await signIn('reader');
    await page.close();
    let { key } = (await ask('POST', '/v1/sessions')).body;
    for (let count = 0; count < 20; count++) ({ key } = (await other.request('POST', '/v1/sessions', { key })).body);
    const { items } = await get('/sessions');
    expect([items.length, new Set(items.map(({ expiresAt }) => expiresAt)).size]).toEqual([20, 1]);
    expect((await ask('GET', '/v1/me')).status).toBe(401);

    expect((await other.request('GET', '/v1/me', { key })).status).toBe(200);
    await query(service.databaseUrl, `UPDATE sessions SET expires_at = expires_at - interval '12 hours'`);
    expect((await other.request('GET', '/v1/me', { key })).status).toBe(401);
    expect((await get('/sessions')).items).toEqual([]);
  });
});
