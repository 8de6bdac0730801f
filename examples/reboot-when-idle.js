// Reboots the devices that nobody is using: in deep idle for half an hour, and not about to do their background work.
// It runs the program that you name with each device's id, and otherwise only lists them.
//   DOZEFLEET_KEY=… node examples/reboot-when-idle.js ./reboot-device.sh
import { createClient } from 'dozefleet/client';
import { execFileSync } from 'node:child_process';

const IDLE_FOR_MS = 30 * 60_000;
const REBOOT_TAKES_MS = 5 * 60_000;

const [program] = process.argv.slice(2);
const client = createClient({
  url: process.env.DOZEFLEET_URL ?? 'http://127.0.0.1:8080',
  key: process.env.DOZEFLEET_KEY,
});

function canReboot({ mode, since, nextWindow }) {
  const idleMs = Date.now() - Date.parse(since);
  const untilWindowMs = nextWindow ? Date.parse(nextWindow.at) - Date.now() : Infinity;
  return mode === 'deep' && idleMs >= IDLE_FOR_MS && untilWindowMs >= REBOOT_TAKES_MS;
}

for await (const { id } of client.items('/v1/devices', { query: { mode: 'deep' } })) {
  // Somebody may have picked the device up while those before it in the list were rebooted.
  if (!canReboot(await client.get('/v1/devices/{id}', { path: { id } }))) continue;

  if (program) execFileSync(program, [id], { stdio: 'inherit' });
  console.log(`${program ? 'Rebooted' : 'Would reboot'} ${id}`);
}
