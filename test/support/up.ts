import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { startProcess } from './processes.js';

/** Waits for `dozefleet up` to say that it is ready, and gives what its sign-in link holds. */
export async function whenUp(up: ReturnType<typeof startProcess>) {
  const [, url, key] = await up.waitFor(/(http:\S+)\/#key=(\S+)[^]*Ctrl-C/);
  return { ...up, url, key };
}

/** A folder that is deleted after the tests of the calling file or block. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'dozefleet-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
