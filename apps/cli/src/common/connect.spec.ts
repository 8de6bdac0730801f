import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { resolveConnection } from './connect.js';

const LOCAL = 'http://127.0.0.1:9000';
const folder = mkdtempSync(join(tmpdir(), 'dozefleet-connect-'));
writeFileSync(join(folder, 'address'), `${LOCAL}\n`);
writeFileSync(join(folder, 'admin-key'), 'local-key\n');
afterAll(() => rmSync(folder, { recursive: true }));

const resolve = (options, env = {}) => resolveConnection(options, { DOZEFLEET_DATA_DIR: folder, ...env });

describe('finding the service', () => {
  it('falls back on the data folder', () => {
    expect(resolve({})).toEqual({ url: LOCAL, key: 'local-key' });
    expect(resolve({ url: 'http://localhost:9000/' }).key).toBe('local-key');
  });

  it('prefers options to the environment, and that to the data folder', () => {
    const env = { DOZEFLEET_URL: 'https://env.test/doze/', DOZEFLEET_KEY: 'env-key' };
    expect(resolve({}, env)).toEqual({ url: 'https://env.test/doze', key: 'env-key' });
    expect(resolve({ url: 'https://option.test', key: 'k' }, env)).toEqual({ url: 'https://option.test', key: 'k' });
  });

  it.each(['https://other.test', 'http://127.0.0.1:9001'])('never offers the local key to %s', (url) => {
    expect(() => resolve({ url })).toThrow('There is no key');
    expect(() => resolve({}, { DOZEFLEET_URL: url, DOZEFLEET_ADMIN_KEY: 'admin' })).toThrow('There is no key');
  });

  it.each(['url', 'key'])('does not fall back when --%s is empty', (name) => {
    expect(() => resolve({ [name]: '' })).toThrow(`--${name} is empty`);
  });

  it("keeps the folder's key back until its service has listened somewhere", () => {
    const unstarted = mkdtempSync(join(folder, 'unstarted-'));
    writeFileSync(join(unstarted, 'admin-key'), 'local-key');
    expect(() => resolve({}, { DOZEFLEET_DATA_DIR: unstarted })).toThrow('There is no key');
  });

  it('says what an address should look like', () => {
    expect(() => resolve({ url: 'localhost:9000' })).toThrow('must be a URL such as http://');
  });
});
