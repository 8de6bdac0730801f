// Reports a device whose screen went off 100 minutes ago, and prints what Android will have made of that.
//   DOZEFLEET_KEY=… node examples/send-telemetry.js kiosk-17
import { createClient, TelemetrySender } from 'dozefleet/client';

const [deviceId = 'kiosk-17'] = process.argv.slice(2);
const client = createClient({
  url: process.env.DOZEFLEET_URL ?? 'http://127.0.0.1:8080',
  key: process.env.DOZEFLEET_KEY,
});
const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000);

const sender = new TelemetrySender(client, { wait: true });
sender.send({ deviceId, at: minutesAgo(110), type: 'profile', api: 34, model: 'Kiosk' });
sender.send({ deviceId, at: minutesAgo(105), type: 'charge', plugged: false });
sender.send({ deviceId, at: minutesAgo(100), type: 'screen', on: false });
await sender.flush();

const { mode, nextWindow } = await client.get('/v1/devices/{id}', { path: { id: deviceId } });
console.log(`${deviceId} is in mode ${mode}; its next window opens at ${nextWindow?.at}`);
