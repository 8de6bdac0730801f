import { EventEmitter } from 'node:events';
import { listenOnLoopback } from './fake-adb-server.js';
import { serveShell } from './fake-shell.js';

const HEADER_BYTES = 24;
const MAX_PAYLOAD_BYTES = 4096;
const VERSION = 0x01000000;
const BANNER = 'device::ro.product.name=slate;ro.product.model=Slate;ro.product.device=slate;features=cmd';

function packet(command, first, second, payload = Buffer.alloc(0)) {
  const header = Buffer.alloc(HEADER_BYTES);
  const code = Buffer.from(command).readUInt32LE();
  const sum = payload.reduce((total, byte) => total + byte, 0);
  [code, first, second, payload.length, sum, ~code >>> 0].forEach((word, index) =>
    header.writeUInt32LE(word, index * 4),
  );
  return Buffer.concat([header, payload]);
}

/** One stream of a transport. It sends a packet only once the one before has been acknowledged. */
class Stream extends EventEmitter {
  unsent = Buffer.alloc(0);
  ready = true;
  ending = false;

  constructor(private readonly send) {
    super();
  }

  write(text) {
    this.unsent = Buffer.concat([this.unsent, Buffer.from(text)]);
    this.pump();
  }

  end() {
    this.ending = true;
    this.pump();
  }

  acknowledge() {
    this.ready = true;
    this.pump();
  }

  pump() {
    if (!this.ready || (this.unsent.length === 0 && !this.ending)) return;
    this.ready = false;
    this.send(this.unsent.length > 0 ? 'WRTE' : 'CLSE', this.unsent.subarray(0, MAX_PAYLOAD_BYTES));
    this.unsent = this.unsent.subarray(MAX_PAYLOAD_BYTES);
  }
}

/**
 * The daemon of a device on Wi-Fi, for a real adb server to connect to. At a line for which `losesNetworkAt` is true,
 * the device runs the line and is gone before it has answered.
 */
export function startFakeAdbd(device, losesNetworkAt = (_line) => false) {
  return listenOnLoopback((socket) => {
    const streams = new Map();
    let buffer = Buffer.alloc(0);
    let lastId = 0;

    function receive(command, theirId, myId, payload) {
      if (command === 'CNXN') socket.write(packet('CNXN', VERSION, MAX_PAYLOAD_BYTES, Buffer.from(BANNER)));
      if (command === 'OKAY') streams.get(myId)?.acknowledge();
      if (command === 'CLSE') streams.get(myId)?.emit('close');
      if (command !== 'OPEN') return;
      const line = payload.toString().replace(/^shell:|\0$/g, '');
      if (losesNetworkAt(line)) return void serveShell(device, line, new Stream(() => socket.destroy()));
      const id = ++lastId;
      streams.set(id, new Stream((name, bytes) => socket.write(packet(name, id, theirId, bytes))));
      socket.write(packet('OKAY', id, theirId));
      void serveShell(device, line, streams.get(id));
    }

    socket.on('close', () => streams.forEach((stream) => stream.emit('close')));
    socket.on('data', (bytes) => {
      buffer = Buffer.concat([buffer, bytes]);
      while (buffer.length >= HEADER_BYTES && buffer.length >= HEADER_BYTES + buffer.readUInt32LE(12)) {
        const end = HEADER_BYTES + buffer.readUInt32LE(12);
        const [theirId, myId] = [buffer.readUInt32LE(4), buffer.readUInt32LE(8)];
        receive(buffer.toString('ascii', 0, 4), theirId, myId, buffer.subarray(HEADER_BYTES, end));
        buffer = buffer.subarray(end);
      }
    });
  });
}
