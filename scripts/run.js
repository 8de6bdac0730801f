import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

export function readJson(file) {
  return JSON.parse(readFileSync(join(root, file), 'utf8'));
}

/**
 * Runs a program from the project's root, and ends this script with its status if it fails. All that it prints goes to
 * standard error, which leaves standard output to the command that the user asked for, such as `npm pack --json`.
 */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a JavaScript file, named from the project's root. */
export function runNode(file, args = [], options = {}) {
  run(process.execPath, [join(root, file), ...args], options);
}
