import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

export interface Started {
  /** What the first group of `ready` matched. */
  found: string;
  stop(): Promise<void>;
}

/** Starts a program, and waits for a line of its output that matches `ready`. */
export async function startProgram(
  command: string,
  args: string[],
  environment: Record<string, string>,
  ready: RegExp,
): Promise<Started> {
  const child = spawn(command, args, { env: { ...process.env, ...environment }, stdio: ['ignore', 'pipe', 'inherit'] });
  const kill = (): void => void child.kill('SIGKILL');
  process.once('exit', kill);

  const found = await new Promise<string>((resolve, reject) => {
    child.once('error', (cause) => reject(new Error(`${command} could not be started. Is it installed?`, { cause })));
    child.once('exit', (code) => reject(new Error(`${command} ${args.join(' ')} ended with code ${code}.`)));
    createInterface(child.stdout).on('line', (line) => {
      const match = ready.exec(line);
      if (match) resolve(match[1] ?? '');
    });
  });

  return {
    found,
    async stop() {
      process.off('exit', kill);
      if (child.exitCode !== null || child.signalCode !== null) return;
      const impatience = setTimeout(kill, 15_000);
      child.kill('SIGTERM');
      await once(child, 'exit');
      clearTimeout(impatience);
    },
  };
}
