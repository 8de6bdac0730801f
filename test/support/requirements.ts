import { existsSync, writeSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const projectRoot = resolve(__dirname, '../..');

/** Android's recorded traces and real phones' logs, which are kept beside the project and not in it. */
export const sharedDir = resolve(projectRoot, '../shared');

function findProgram(...names: string[]) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Where each optional program is, if it is installed. */
export const programs = {
  redis: findProgram('redis-server'),
  chromium: findProgram('chromium', 'chromium-browser', 'google-chrome'),
  adb: findProgram('adb'),
  openssl: findProgram('openssl'),
};

const requirements = {
  redis: { met: programs.redis !== undefined, lack: 'redis-server is not installed' },
  chromium: { met: programs.chromium !== undefined, lack: 'chromium is not installed' },
  adb: { met: programs.adb !== undefined, lack: 'adb is not installed' },
  openssl: { met: programs.openssl !== undefined, lack: 'openssl is not installed' },
  shared: { met: existsSync(join(sharedDir, 'samples')), lack: 'the folder ../shared is absent' },
};

export type Requirement = keyof typeof requirements;

/**
 * `describe` for tests that need something optional. Without it they are skipped aloud, or fail when
 * DOZEFLEET_TEST_REQUIRE_ALL is set. `body` does not run then, so it may read what it needs at once.
 */
export function describeWith(needs: Requirement | Requirement[], name: string, body: () => void) {
  const unmet = [needs].flat().find((need) => !requirements[need].met);
  if (!unmet) return describe(name, body);

  const { lack } = requirements[unmet];
  if (process.env.DOZEFLEET_TEST_REQUIRE_ALL) {
    return it(name, () => {
      throw new Error(`These tests may not be skipped, but ${lack}.`);
    });
  }
  writeSync(process.stderr.fd, `Skipped "${name}": ${lack}.\n`);
  it.skip(name, () => {});
}
