import type { ShellCommand } from '#android/shell';
import type { Socket } from 'node:net';
import { Bell, withDeadline, within } from '../common/waiting.js';
import { adbClient, type AdbDevice } from './client.js';

export interface AdbAddress {
  host: string;
  port: number;
}

export class AdbUnreachableError extends Error {
  constructor({ host, port }: AdbAddress, cause: unknown) {
    super(`Cannot reach an adb server at ${host}:${port}`, { cause });
  }
}

const MAX_OUTPUT_LENGTH = 8 * 1024 * 1024;
const MAX_LINE_LENGTH = 4096;
/** A server may not announce that a device on Wi-Fi has gone offline. Asking it does not touch the devices. */
const RELIST_MS = 10_000;

const textOf = (socket: Socket): AsyncIterable<string> => socket.setEncoding('utf8');

/** An adb server that somebody else runs. */
export class AdbServer {
  constructor(
    private readonly address: AdbAddress,
    private readonly timeoutMs: number,
  ) {}

  async list(parent: AbortSignal): Promise<AdbDevice[]> {
    return this.ask(parent, (signal) => adbClient({ ...this.address, signal }).listDevices());
  }

  /** Passes on the list of devices, now and after every change. Rejects when the server goes away. */
  async track(stop: AbortSignal, onList: (devices: AdbDevice[]) => void): Promise<void> {
    await within(stop, async (connection) => {
      const { signal } = connection;
      const changed = new Bell();
      const client = adbClient({ ...this.address, signal }, () => setImmediate(lose));
      const lose = () => connection.abort();
      const tracker = await this.ask(stop, () => client.trackDevices());
      tracker.on('changeSet', () => changed.ring()).on('error', lose);
      while (!signal.aborted) {
        onList(await this.list(stop));
        await changed.wait(RELIST_MS, signal);
      }
    });
    if (!stop.aborted) throw new AdbUnreachableError(this.address, new Error('it closed the connection'));
  }

  /** Gives what the command printed. adb tells neither an exit code nor that the output was cut short. */
  async run(serial: string, command: ShellCommand, parent?: AbortSignal): Promise<string> {
    const { timeoutMs } = this;
    const late = () => new Error(`No answer to "${command.slice(0, 60)}" within ${timeoutMs / 1000} s`);
    return withDeadline({ timeoutMs, parent, late }, async (signal) => {
      let output = '';
      for await (const text of textOf(await this.open(serial, command, signal))) {
        output += text;
        if (output.length > MAX_OUTPUT_LENGTH) throw new Error(`"${command.slice(0, 60)}" printed over 8 MiB`);
      }
      return output.replace(/\r+\n/g, '\n');
    });
  }

  /** Passes on the whole lines that a command prints, for as long as it runs. */
  async follow(serial: string, command: ShellCommand, stop: AbortSignal, onLines: (lines: string[]) => void) {
    await within(stop, async ({ signal }) => {
      let unfinished = '';
      for await (const text of textOf(await this.open(serial, command, signal))) {
        const lines = (unfinished + text).split('\n');
        unfinished = lines.pop()?.slice(0, MAX_LINE_LENGTH) ?? '';
        onLines(lines);
      }
    });
  }

  private open(serial: string, command: ShellCommand, signal: AbortSignal): PromiseLike<Socket> {
    return adbClient({ ...this.address, signal })
      .getDevice(serial)
      .shell(command);
  }

  private async ask<Answer>(parent: AbortSignal, request: (signal: AbortSignal) => PromiseLike<Answer>) {
    const late = () => new Error('it does not answer');
    try {
      return await withDeadline({ timeoutMs: this.timeoutMs, parent, late }, async (signal) => request(signal));
    } catch (cause) {
      throw new AdbUnreachableError(this.address, cause);
    }
  }
}
