import { parseAdbAddress, parseInterval } from './options.js';

describe('options of the bridge', () => {
  it.each([
    ['lab.example:15037', 'lab.example'],
    ['[::1]:15037', '::1'],
    ['15037', '127.0.0.1'],
  ])('read the address %s', (text, host) => expect(parseAdbAddress(text)).toEqual({ host, port: 15_037 }));

  it.each(['lab.example', 'lab.example:0', 'lab.example:65536', 'http://lab.example:15037', ''])(
    'refuse the address %j',
    (text) => expect(() => parseAdbAddress(text)).toThrow('HOST:PORT'),
  );

  it.each(['0s', '2d'])('refuse the interval %s', (text) => expect(() => parseInterval(text)).toThrow('between'));
});
