import { once } from 'node:events';
import { createServer } from 'node:net';
import { serveShell } from './fake-shell.js';

const framed = (text) => Buffer.byteLength(text).toString(16).padStart(4, '0') + text;

/** Listens on a loopback port of its own, and gives it with the function that closes it and its connections. */
export async function listenOnLoopback(onConnection, port = 0) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    onConnection(socket);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

/** What a client sees of an adb server, with fake devices behind it. */
export class FakeAdbServer {
  entries = new Map();
  /** Serials that are listed a second time, as when two devices have the same. */
  twins = [];
  trackers = new Set();

  /** After `stop`, it starts on the same port again. */
  async start() {
    const { port, close } = await listenOnLoopback((socket) => this.serve(socket), this.port);
    return Object.assign(this, { port, address: `127.0.0.1:${port}`, stop: close });
  }

  attach(serial, device, state = 'device') {
    this.entries.set(serial, { device, state, sockets: new Set() });
    this.announce();
    return device;
  }

  breakConnections(serial) {
    for (const socket of this.entries.get(serial).sockets) socket.end();
  }

  detach(serial) {
    this.breakConnections(serial);
    this.entries.delete(serial);
    this.announce();
  }

  get listing() {
    const rows = [...this.entries].map(([serial, { state }]) => `${serial}\t${state}\n`);
    return framed([...rows, ...this.twins.map((serial) => `${serial}\tdevice\n`)].join(''));
  }

  announce() {
    for (const tracker of this.trackers) tracker.write(this.listing);
  }

  serve(socket) {
    let buffer = '';
    let entry;
    socket.setEncoding('utf8').on('data', (text) => {
      buffer += text;
      if (buffer.length < 4 || buffer.length < 4 + parseInt(buffer.slice(0, 4), 16)) return;
      const request = buffer.slice(4);
      buffer = '';
      if (request === 'host:devices') return socket.end(`OKAY${this.listing}`);
      if (request === 'host:track-devices') {
        this.trackers.add(socket.on('close', () => this.trackers.delete(socket)));
        return socket.write(`OKAY${this.listing}`);
      }
      if (entry && request.startsWith('shell:')) {
        socket.write('OKAY');
        return void serveShell(entry.device, request.slice('shell:'.length), socket);
      }
      entry = this.entries.get(request.replace('host:transport:', ''));
      if (entry?.state !== 'device') return socket.end(`FAIL${framed(`device ${entry?.state ?? 'not found'}`)}`);
      entry.sockets.add(socket.on('close', () => entry.sockets.delete(socket)));
      socket.write('OKAY');
    });
  }
}
