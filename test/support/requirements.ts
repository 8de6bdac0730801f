import { existsSync, writeSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const projectRoot = resolve(import.meta.dirname, '../..');

/** Real phones' logs. They are other people's, so they are kept beside the project and not in it. */
export const samplesDir = resolve(projectRoot, '../shared/samples');

function findProgram(...names: string[]) {
  // Debian puts servers in sbin, which only root has on its path.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Where each optional program is, if it is installed. */
export const programs = {
  redis: findProgram('redis-server'),
  chromium: findProgram('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'),
  adb: findProgram('adb'),
  openssl: findProgram('openssl'),
  pgbouncer: findProgram('pgbouncer'),
  nginx: findProgram('nginx'),
  caddy: findProgram('caddy'),
  mosquitto: findProgram('mosquitto'),
  mosquittoPasswd: findProgram('mosquitto_passwd'),
};

/** The oldest PostgreSQL that Debian's packages have installed. The one from npm is newer. */
export const debianPostgres = ['14', '15', '16', '17', '18']
  .map((version) => `/usr/lib/postgresql/${version}`)
  .find((folder) => existsSync(join(folder, 'bin/postgres')));

/** Android's own JSON classes, which the agent needs in order to run on a plain JVM. */
export const ANDROID_JSON = '/usr/share/java/com.android.json.jar';
const missingApkTools = ['apksigner', 'zipalign', 'zip', 'aapt', 'dexdump'].filter((name) => !findProgram(name));

const requirements = {
  redis: { met: programs.redis !== undefined, lack: 'redis-server is not installed' },
  chromium: { met: programs.chromium !== undefined, lack: 'chromium is not installed' },
  adb: { met: programs.adb !== undefined, lack: 'adb is not installed' },
  openssl: { met: programs.openssl !== undefined, lack: 'openssl is not installed' },
  pgbouncer: { met: programs.pgbouncer !== undefined, lack: 'pgbouncer is not installed' },
  nginx: { met: programs.nginx !== undefined, lack: 'nginx is not installed' },
  caddy: { met: programs.caddy !== undefined, lack: 'caddy is not installed' },
  mosquitto: { met: programs.mosquitto !== undefined, lack: 'mosquitto is not installed' },
  postgresql: { met: debianPostgres !== undefined, lack: "Debian's postgresql is not installed" },
  java: {
    met: findProgram('javac') !== undefined && existsSync(ANDROID_JSON),
    lack: 'default-jdk-headless or libandroid-json-java is not installed',
  },
  apkTools: { met: missingApkTools.length === 0, lack: `${missingApkTools.join(', ')} is not installed` },
  samples: { met: existsSync(samplesDir), lack: 'the folder ../shared/samples is absent' },
};

export type Requirement = keyof typeof requirements;

/**
 * `describe` for tests that need something optional. Without it they are skipped aloud, or fail when
 * DOZEFLEET_TEST_REQUIRE_ALL is set, unless only the samples are absent, which nobody can install. `body` does not run
 * then, so it may read what it needs at once.
 */
export function describeWith(needs: Requirement | Requirement[], name: string, body: () => void) {
  const unmet = [needs].flat().filter((need) => !requirements[need].met);
  if (unmet.length === 0) return describe(name, body);

  const lack = unmet.map((need) => requirements[need].lack).join(', and ');
  if (process.env.DOZEFLEET_TEST_REQUIRE_ALL && unmet.some((need) => need !== 'samples')) {
    return it(name, () => {
      throw new Error(`These tests may not be skipped, but ${lack}.`);
    });
  }
  writeSync(process.stderr.fd, `Skipped "${name}": ${lack}.\n`);
  it.skip(name, () => {});
}
