import { startService } from '../support/service.js';
import { VIEWS } from './views.js';

describe("the console's files", () => {
  let service;
  const get = (path, headers = {}) => service.request('GET', path, { key: null, headers });

  beforeAll(async () => {
    service = await startService({}, ['api']);
  });
  afterAll(() => service?.stop());

  it.each([...VIEWS, '/devices/a%2Fb.c/whitelist', '/settings/webhooks/1'])(
    'answer %s with the page, to anyone',
    async (path) => {
      const { status, headers, body } = await get(path);
      expect([status, headers.get('content-type'), headers.get('cache-control')]).toEqual([
        200,
        'text/html; charset=utf-8',
        'no-store',
      ]);
      expect(body).toContain('<div id="root">');
    },
  );

  it.each([
    ['/v1/devices', 401, 'application/problem+json'],
    ['/v1/nothing', 404, 'application/problem+json'],
    ['/metrics', 401, 'application/problem+json'],
    ['/assets/gone.js', 404, 'application/problem+json'],
    ['/healthz', 200, 'application/json'],
    ['/openapi.json', 200, 'application/json'],
  ])('leave %s to the service, even for a browser', async (path, status, type) => {
    const answer = await get(path, { accept: 'text/html' });
    expect([answer.status, answer.headers.get('content-type').split(';')[0]]).toEqual([status, type]);
  });

  it('leave /docs to the API reference', async () => {
    expect((await get('/docs')).body).toContain('swagger-ui');
  });

  it('come under a policy that allows nothing inline, but for styles with a fresh nonce', async () => {
    const answers = [await get('/'), await get('/')];
    const policies = answers.map(({ headers }) => headers.get('content-security-policy'));
    const nonces = policies.map((policy) => /'nonce-(.+?)'/.exec(policy)[1]);

    expect(policies[0]).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(policies[0]).not.toMatch(/unsafe|\*|https?:|data:/);
    expect(answers[0].body).toContain(`nonce="${nonces[0]}"`);
    expect(nonces[0]).not.toBe(nonces[1]);
  });

  it('are compressed and kept for good when their name holds a hash', async () => {
    const [script] = /\/assets\/[^"]+\.js/.exec((await get('/')).body);
    const { status, headers } = await get(script, { 'accept-encoding': 'gzip' });
    expect(status).toBe(200);
    expect(headers.get('content-type')).toContain('javascript');
    expect(headers.get('content-encoding')).toBe('gzip');
    expect(headers.get('cache-control')).toBe('public, max-age=31536000, immutable');
  });
});
