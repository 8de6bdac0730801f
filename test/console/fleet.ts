const MINUTE_MS = 60_000;

/** Text that would run, or load from another host, if it were ever taken for HTML. */
export const MARKUP = '<img src=x onerror=alert(1)>';
/** An id with everything that an address must escape. */
export const ODD_ID = `${MARKUP} a/b%2F?#é`;

/** 33 devices: 30 kiosks on chargers, two phones in deep idle of which one reports, and one with an odd id. */
export async function seedFleet({ client, send }) {
  const ago = (minutes) => Date.now() - minutes * MINUTE_MS;
  const eventsOf = (deviceId, events) => events.map(([minutes, event]) => ({ deviceId, at: ago(minutes), ...event }));
  const evening = (model) => [
    [300, { type: 'profile', api: 34, model }],
    [290, { type: 'screen', on: false }],
    [150, { type: 'motion' }],
  ];
  const kiosks = Array.from({ length: 30 }, (_, index) => `kiosk-${String(index + 1).padStart(2, '0')}`);

  await send([
    ...kiosks.flatMap((id) => eventsOf(id, [[300, { type: 'charge', plugged: true }]])),
    ...eventsOf(ODD_ID, evening(MARKUP)),
    ...eventsOf('phone-1', evening('Pixel 8')),
    ...eventsOf('phone-2', [
      ...evening('Pixel 8'),
      [20, { type: 'observed', mode: 'light' }],
      [10, { type: 'observed', mode: 'deep' }],
      [5, { type: 'whitelist', system: ['com.android.phone'], exceptIdle: [], user: ['com.example.extra'] }],
    ]),
  ]);

  const groups = { kiosks, phones: ['phone-1', 'phone-2'], [MARKUP]: [ODD_ID] };
  for (const [name, ids] of Object.entries(groups)) {
    await client.put('/v1/groups/{name}', { path: { name } });
    await client.post('/v1/groups/{name}/devices', { path: { name }, body: { ids } });
  }
  await client.put('/v1/devices/{id}', { path: { id: ODD_ID }, body: { labels: { note: MARKUP } } });
  await client.put('/v1/whitelist/{package}', { path: { package: 'com.example.mail' }, body: { reason: MARKUP } });
  await client.put('/v1/policy', { body: { constants: { max_idle_to: '4h' }, note: 'Check in more often' } });
  for (const [id, app] of [
    ['phone-1', 'com.example.chat'],
    [ODD_ID, 'com.example.game'],
  ]) {
    await client.post('/v1/devices/{id}/exemption-requests', { path: { id }, body: { package: app, reason: MARKUP } });
  }
}
