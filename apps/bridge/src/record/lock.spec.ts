import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lock } from './lock.js';

describe('a lock that is still empty', () => {
  const folder = mkdtempSync(join(tmpdir(), 'dozefleet-lock-'));
  const path = join(folder, 'device.lock');
  beforeEach(() => writeFileSync(path, ''));
  afterAll(() => rmSync(folder, { recursive: true }));

  it('is not taken from the bridge that is about to fill it', async () => {
    await expect(lock(path)).rejects.toThrow('Another bridge');
  });

  it('is taken when a crash left it so', async () => {
    const minuteAgo = new Date(Date.now() - 60_000);
    utimesSync(path, minuteAgo, minuteAgo);
    await lock(path);
    await expect(lock(path)).rejects.toThrow(`process ${process.pid}`);
  });
});
