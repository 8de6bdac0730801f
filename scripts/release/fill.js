const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

export const DEVICE_IDS = ['kiosk-1', 'phone:5555', 'old-log', 'switched-off'];

/**
 * Gives a service something of every kind that it stores, and returns a viewer's key. No device's next transition is
 * within 15 minutes, so that reads give the same answer for that long.
 */
export async function fill(client, nowMs) {
  const event = (deviceId, minutesAgo, type, fields) => ({
    deviceId,
    at: nowMs - minutesAgo * MINUTE_MS,
    type,
    ...fields,
  });
  const send = (...body) => client.post('/v1/events', { query: { wait: true }, body });
  const old = (time, type, fields) => ({ deviceId: 'old-log', at: `2018-06-01T${time}Z`, type, ...fields });

  await send(
    event('kiosk-1', 300, 'profile', { api: 34, model: 'Kiosk', constants: 'idle_to=7200000' }),
    event('kiosk-1', 299, 'whitelist', { system: ['com.example.system'], user: [] }),
    event('kiosk-1', 280, 'screen', { on: false }),
    event('phone:5555', 200, 'profile', { api: 28, seq: 1, source: 'agent' }),
    event('phone:5555', 190, 'screen', { on: false, seq: 2, source: 'agent' }),
    event('phone:5555', 20, 'observed', { mode: 'deep', seq: 3, source: 'agent' }),
    event('switched-off', 60, 'screen', { on: false }),
    event('switched-off', 50, 'shutdown'),
    old('10:00:00', 'profile', { api: 23 }),
    old('10:01:00', 'screen', { on: false }),
    old('14:00:00', 'signOff'),
  );
  // A late event, so that a timeline has been repaired.
  await send(old('12:00:00', 'motion'));

  const kiosk = { id: 'kiosk-1' };
  const kiosks = { name: 'kiosks' };
  await client.put('/v1/groups/{name}', { path: kiosks, body: { description: 'Søvnige kiosker' } });
  await client.put('/v1/devices/{id}', { path: kiosk, body: { group: 'kiosks', labels: { site: 'oslo' } } });

  const expiresAt = new Date(nowMs + 30 * DAY_MS).toISOString();
  await client.put('/v1/whitelist/{package}', { path: { package: 'com.example.mail' }, body: { reason: "it's mail" } });
  await client.put('/v1/groups/{name}/whitelist/{package}', {
    path: { ...kiosks, package: 'com.example.mail' },
    body: { tier: 'none' },
  });
  await client.put('/v1/devices/{id}/whitelist/{package}', {
    path: { ...kiosk, package: 'com.example.till' },
    body: { tier: 'except-idle', expiresAt },
  });
  await client.put('/v1/devices/{id}/policy', { path: kiosk, body: { constants: { inactive_to: 600_000 } } });
  await client.post('/v1/devices/{id}/commands', { path: { id: 'phone:5555' }, body: { name: 'step', mode: 'deep' } });
  return (await client.post('/v1/keys', { body: { name: 'example viewer', role: 'viewer' } })).key;
}

/** Events for after the upgrade: one continues from a stored checkpoint, and one is late and rereads a stored log. */
export function laterEvents(nowMs) {
  return [
    { deviceId: 'switched-off', at: nowMs - 10 * MINUTE_MS, type: 'boot' },
    { deviceId: 'switched-off', at: nowMs - 9 * MINUTE_MS, type: 'screen', on: true },
    { deviceId: 'kiosk-1', at: nowMs - 150 * MINUTE_MS, type: 'motion' },
    { deviceId: 'phone:5555', at: nowMs - MINUTE_MS, type: 'observed', mode: 'none', seq: 4, source: 'agent' },
    { deviceId: 'phone:5555', at: nowMs - MINUTE_MS, type: 'screen', on: true, seq: 5, source: 'agent' },
  ];
}
