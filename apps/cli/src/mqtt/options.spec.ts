import { brokerOptionsOf, collectFilter } from './options.js';

describe('options of the MQTT client', () => {
  const env = { DOZEFLEET_MQTT_USERNAME: 'third', DOZEFLEET_MQTT_PASSWORD: 'third' };

  it('take the account from an option, then the address, then the environment', () => {
    expect(brokerOptionsOf({ broker: 'wss://second:a%40b@broker.example/mqtt', username: 'first' }, env)).toEqual({
      url: 'wss://broker.example/mqtt',
      username: 'first',
      password: 'a@b',
    });
    expect(brokerOptionsOf({ broker: 'mqtt://[::1]:1884/' }, env)).toMatchObject({
      url: 'mqtt://[::1]:1884',
      username: 'third',
    });
  });

  it.each([
    [{}, 'Say where'],
    [{ broker: 'broker.example:1883' }, 'must be a URL'],
    [{ broker: 'http://broker.example' }, 'must be a URL'],
    [{ broker: 'mqtt://user:12#34@broker.example' }, 'must be a URL'],
    [{ broker: 'mqtt://broker.example', password: 'secret' }, 'needs a user'],
    [{ broker: 'mqtt://broker.example', ca: import.meta.filename }, 'mqtts://'],
    [{ broker: 'mqtts://broker.example', ca: import.meta.filename }, 'holds none'],
    [{ broker: 'mqtts://broker.example', ca: `${import.meta.filename}.absent` }, 'Cannot read'],
    [{ broker: 'mqtts://broker.example', cert: import.meta.filename }, 'both'],
  ])('refuse %j', (flags, reason) => expect(() => brokerOptionsOf(flags, {})).toThrow(reason));

  it.each(['', 'a/#/b', 'a+', 'a#', 'a\0'])('refuse the filter %j', (filter) => {
    expect(() => collectFilter(filter)).toThrow('topic filter');
  });
});
