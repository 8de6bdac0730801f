// The part of adbkit that the bridge uses, made safe to point at any address.

import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Socket, TcpNetConnectOpts } from 'node:net';

export interface AdbDevice {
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
  getDevice(serial: string): { shell(command: string): PromiseLike<Socket> };
}

const require = createRequire(import.meta.url);
const { Client } = require('@devicefarmer/adbkit') as { Client: new () => Client };
const { default: Connection } = require('@devicefarmer/adbkit/dist/src/adb/connection.js') as {
  default: new (options: TcpNetConnectOpts) => Connection;
};

export class RefusedError extends Error {}

/**
 * A client whose connections end when the `signal` of its options aborts. Where a connection is refused, adbkit would
 * run `adb start-server` on this machine; this client fails instead.
 */
export function adbClient(options: TcpNetConnectOpts, onClose?: () => void): Client {
  const client = new Client();
  client.connection = () => {
    const connection = new Connection(options);
    connection.startServer = () => Promise.reject(new RefusedError('nothing listens there'));
    // Whoever reads the socket hears of its errors too.
    connection.on('error', () => undefined);
    const connected = connection.connect();
    if (onClose) connection.socket.once('close', onClose);
    return connected;
  };
  return client;
}

/** Whether a request was turned down before anything could run on a device. */
export function wasTurnedDown(error: unknown): boolean {
  return error instanceof RefusedError || (error instanceof Error && error.name === 'FailError');
}
