// Holds a push until the device can receive it: when its next maintenance window opens, or it wakes.
//   DOZEFLEET_KEY=… node examples/push-in-window.js kiosk-17
import { createClient, stream } from 'dozefleet/client';

const [deviceId = 'kiosk-17'] = process.argv.slice(2);
const client = createClient({
  url: process.env.DOZEFLEET_URL ?? 'http://127.0.0.1:8080',
  key: process.env.DOZEFLEET_KEY,
});
const reachable = new AbortController();

async function look() {
  const { mode, presence, reachableAt } = await client.get('/v1/devices/{id}', { path: { id: deviceId } });
  if (presence === 'awake' && reachableAt !== null) return reachable.abort();
  console.log(`Waiting: ${deviceId} is in mode ${mode}; it can be reached at ${reachableAt ?? 'no known time'}`);
}

// No message tells that a device is back online.
setInterval(look, 60_000).unref();

// Looking once the stream is open leaves no gap in which a window could open unseen.
const options = {
  query: { deviceId, types: 'device.transition,device.contact,device.changed,timeline.revised' },
  onOpen: look,
  signal: reachable.signal,
};
for await (const _change of stream(client, options)) await look();

console.log(`Push to ${deviceId} now`);
