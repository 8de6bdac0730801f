const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

export const DEVICE_IDS = ['kiosk-1', 'phone:5555', 'old-log', 'switched-off', 'scanner-1', 'scanner-2', 'busy'];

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

  // Enough events to seal segments.
  const blink = (_, index) => event('busy', 500 - 3 * index, 'screen', { on: index % 2 === 1 });
  await send(...Array.from({ length: 150 }, blink));
  // It is rejected, which the device's state remembers.
  await send(event('busy', -60, 'heartbeat'), event('busy', 30, 'heartbeat'));
  await fillSite(client, nowMs);
  return (await client.post('/v1/keys', { body: { name: 'example viewer', role: 'viewer' } })).key;
}

/** A group from an inventory, with a pilot of a schedule, an agent, a limited key and an alert. */
async function fillSite(client, nowMs) {
  const path = { name: 'depot' };
  await client.raw('post', '/v1/inventory', { body: 'serial,group,floor\nscanner-1,depot,1\nscanner-2,depot,2\n' });
  await client.put('/v1/groups/{name}/policy', { path, body: { constants: { idle_to: '2h' } } });
  const hourAfter = (hours) => `${String((new Date(nowMs).getUTCHours() + hours) % 24).padStart(2, '0')}:00`;
  const schedule = [{ from: hourAfter(6), to: hourAfter(9), tz: 'UTC', preset: 'light-only' }];
  await client.put('/v1/groups/{name}/policy', { path, body: { preset: 'aggressive', schedule, percent: 50 } });
  await client.post('/v1/groups/{name}/enrolment-secret', { path, body: { maxDevices: 5 } });
  await client.post('/v1/keys', { body: { name: 'depot admin', role: 'admin', groups: ['depot'] } });

  const scanner = { id: 'scanner-1' };
  const at = nowMs - 5 * MINUTE_MS;
  await client.post('/v1/devices/{id}/sync', {
    path: scanner,
    query: { wait: true },
    body: {
      source: 'agent',
      events: [
        { at, seq: 1, type: 'profile', api: 33, heartbeatMs: 60 * MINUTE_MS },
        { at, seq: 2, type: 'screen', on: true },
      ],
      report: { items: [{ kind: 'whitelist', key: 'com.example.mail', status: 'refused', detail: 'Not installed' }] },
    },
  });
  await client.post('/v1/devices/{id}/exemption-requests', { path: scanner, body: { package: 'com.example.scan' } });

  // No message is ever due, and the name resolves nowhere.
  const webhook = await client.post('/v1/webhooks', {
    body: { name: 'on call', url: 'https://chat.invalid/hook', format: 'slack', types: [] },
  });
  await client.post('/v1/triggers', {
    body: {
      name: 'till',
      when: 'reachable',
      scope: 'device',
      scopeName: 'scanner-2',
      webhookId: webhook.id,
      payload: { order: 7 },
    },
  });
}

/** Events for after the upgrade: one continues from a stored checkpoint, and one is late and rereads a stored log. */
export function laterEvents(nowMs) {
  return [
    { deviceId: 'switched-off', at: nowMs - 10 * MINUTE_MS, type: 'boot' },
    { deviceId: 'switched-off', at: nowMs - 9 * MINUTE_MS, type: 'screen', on: true },
    { deviceId: 'busy', at: nowMs - 400 * MINUTE_MS, type: 'charge', plugged: true },
    { deviceId: 'kiosk-1', at: nowMs - 150 * MINUTE_MS, type: 'motion' },
    { deviceId: 'phone:5555', at: nowMs - MINUTE_MS, type: 'observed', mode: 'none', seq: 4, source: 'agent' },
    { deviceId: 'phone:5555', at: nowMs - MINUTE_MS, type: 'screen', on: true, seq: 5, source: 'agent' },
  ];
}
