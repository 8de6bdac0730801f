import { spawn, type SpawnOptions } from 'node:child_process';

export interface ProcessOptions extends SpawnOptions {
  /** Written to standard input. */
  input?: string | Buffer;
}

/** Starts a program and gathers what it prints. */
export function startProcess(command: string, args: string[], { input, ...options }: ProcessOptions = {}) {
  const child = spawn(command, args, { ...options, stdio: 'pipe' });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  // A program may end without reading its input.
  child.stdin.on('error', () => {}).end(input);

  const exited = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve, reject) => {
    child.once('error', reject).once('close', (code) => resolve({ code, ...output }));
  });

  return {
    child,
    output,
    exited,
    /** Resolves with the match once either stream has printed it; rejects if the program ends first. */
    waitFor(pattern: RegExp) {
      return new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
          if (match) resolve(match);
        };
        child.stdout.on('data', look);
        child.stderr.on('data', look);
        look();
        exited.then(({ code, stdout, stderr }) => {
          reject(new Error(`${command} ended (${code}) without printing ${pattern}:\n${stdout}${stderr}`));
        }, reject);
      });
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}
