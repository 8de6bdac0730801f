// The part of adbkit that the bridge uses. It speaks to a server that is running, and never starts one.

import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Socket, TcpNetConnectOpts } from 'node:net';

export interface AdbDevice {
  /** The serial. */
  id: string;
  /** The state, such as `device` or `unauthorized`. */
  type: string;
}

// adbkit's own declarations rest on types of Bluebird that it does not bring along.
interface Connection extends EventEmitter {
  socket: Socket;
  connect(): PromiseLike<Connection>;
  startServer(): PromiseLike<unknown>;
}

interface Client {
  connection(): PromiseLike<Connection>;
  listDevices(): PromiseLike<AdbDevice[]>;
  trackDevices(): PromiseLike<EventEmitter>;
  getDevice(serial: string): {
    transport(): PromiseLike<Connection>;
    shell(command: string): PromiseLike<Socket>;
  };
}

const require = createRequire(import.meta.url);
const { Client } = require('@devicefarmer/adbkit') as { Client: new () => Client };
const { default: Connection } = require('@devicefarmer/adbkit/dist/src/adb/connection.js') as {
  default: new (options: TcpNetConnectOpts) => Connection;
};

/** The request failed before anything was sent to the device. */
export class NotSentError extends Error {}

/**
 * A client whose connections end when the `signal` of its options aborts. Where a connection is refused, adbkit would
 * run `adb start-server` on this machine; this client fails instead.
 */
export function adbClient(options: TcpNetConnectOpts, onClose?: () => void): Client {
  const client = new Client();
  client.connection = () => {
    const connection = new Connection(options);
    connection.startServer = () => Promise.reject(new Error('nothing listens there'));
    // Whoever reads the socket hears of its errors too.
    connection.on('error', () => undefined);
    const connected = connection.connect();
    if (onClose) connection.socket.once('close', onClose);
    return connected;
  };
  return client;
}

/**
 * Starts a command, and gives what it prints. adb takes two requests for that: one chooses the device, the other runs
 * the command. Only a failure of the first shows that nothing ran: the server also fails the second, as "closed", when
 * the device took the command and was lost before it answered.
 */
export async function openShell(options: TcpNetConnectOpts, serial: string, command: string): Promise<Socket> {
  const device = adbClient(options).getDevice(serial);
  try {
    const connection = await device.transport();
    // `shell` would otherwise make the first request again, on a connection of its own.
    device.transport = () => Promise.resolve(connection);
  } catch (cause) {
    throw new NotSentError('adb cannot reach the device', { cause });
  }
  return device.shell(command);
}
