import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startProcess, type ProcessOptions } from './processes.js';
import { projectRoot } from './requirements.js';

export const cliPath = join(projectRoot, 'dist/apps/cli/src/main.js');

/** An environment with none of the developer's own settings, so that a test never reaches their service or data. */
export function isolatedEnvironment(env: NodeJS.ProcessEnv = {}) {
  const dataDir = join(tmpdir(), `dozefleet-unused-${process.pid}`);
  return { PATH: process.env.PATH, TZ: 'UTC', DOZEFLEET_DATA_DIR: dataDir, ...env };
}

/** Starts the built `dozefleet` command and leaves it running. */
export function startCli(args: string[], { env, ...options }: ProcessOptions = {}) {
  return startProcess(process.execPath, [cliPath, ...args], { env: isolatedEnvironment(env), ...options });
}

/** Runs the built `dozefleet` command to its end, and gives `{ code, stdout, stderr }`. */
export function runCli(args: string[], options?: ProcessOptions) {
  return startCli(args, options).exited;
}
