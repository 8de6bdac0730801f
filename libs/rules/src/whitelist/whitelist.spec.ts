import { resolveConstants } from '#doze';
import { deviceScope, effectiveEntries, FLEET, grantTemporary, groupScope, whitelistDifferences } from '../index.js';

const entry = (scope, name, tier, expiresAtMs = null) => ({ scope, package: name, tier, expiresAtMs });

describe('effectiveEntries', () => {
  const entries = [
    entry(deviceScope('a'), 'b.b', 'none', 100),
    entry(groupScope('g'), 'a.a', 'except-idle'),
    entry(FLEET, 'b.b', 'user'),
    entry(FLEET, 'a.a', 'user'),
  ];

  it('lets the narrowest scope win, and none cancel', () => {
    expect(effectiveEntries(entries, 99)).toEqual([entries[1]]);
  });

  it('shows the wider entry again from the instant that the narrower expires', () => {
    expect(effectiveEntries(entries, 100)).toEqual([entries[1], entries[2]]);
  });
});

describe('whitelistDifferences', () => {
  const wanted = [
    entry(FLEET, 'a.user', 'user'),
    entry(FLEET, 'b.idle', 'except-idle'),
    entry(FLEET, 'c.removed', 'removed-from-system'),
  ];

  it('finds none when the device has everything, whatever else its image lists', () => {
    expect(whitelistDifferences(wanted, { user: ['a.user'], system: ['b.idle', 'x.x'], exceptIdle: [] })).toEqual([]);
  });

  it('names what is missing and what is extra', () => {
    const lists = { user: ['d.extra'], system: ['a.user', 'c.removed'], exceptIdle: [] };
    expect(whitelistDifferences(wanted, lists)).toEqual([
      { package: 'a.user', wanted: 'user', reported: 'system', extra: false },
      { package: 'b.idle', wanted: 'except-idle', reported: 'none', extra: false },
      { package: 'c.removed', wanted: 'removed-from-system', reported: 'system', extra: false },
      { package: 'd.extra', wanted: 'none', reported: 'user', extra: true },
    ]);
  });

  it('holds nothing against a list that was never sent', () => {
    expect(whitelistDifferences(wanted, { user: ['a.user'], system: null, exceptIdle: null })).toEqual([]);
  });
});

describe('grantTemporary', () => {
  const on = (api, overrides) => ({ api, constants: resolveConstants({ api }, overrides), nowMs: 1000 });

  it.each([
    [{ reason: 'sms' }, 20_000],
    [{ reason: 'mms' }, 60_000],
    [{ reason: 'notification' }, 30_000],
    [{ reason: 'push' }, 10_000],
    [{ durationMs: 3_600_000 }, 300_000],
  ])('gives %j %d ms', (grant, durationMs) => {
    expect(grantTemporary(grant, null, on(34))).toMatchObject({ durationMs, expiresAtMs: 1000 + durationMs });
  });

  it("reads the cap under the name of the device's level", () => {
    const caps = { max_temp_app_whitelist_duration: 1000, max_temp_app_allowlist_duration_ms: 2000 };
    expect([30, 31].map((api) => grantTemporary({ reason: 'sms' }, null, on(api, caps)).durationMs)).toEqual([
      1000, 2000,
    ]);
  });

  it('overwrites a later end and keeps the first reason, while the first entry runs', () => {
    const grant = { reason: 'push' };
    expect(grantTemporary(grant, { reason: 'mms', expiresAtMs: 60_000 }, on(34))).toMatchObject({
      reason: 'mms',
      expiresAtMs: 11_000,
    });
    expect(grantTemporary(grant, { reason: 'mms', expiresAtMs: 1000 }, on(34)).reason).toBe('push');
  });
});
