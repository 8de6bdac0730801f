import { decide, deviceScope, FLEET, isIgnoringBatteryOptimizations } from '../index.js';

const APP = 'com.example.mail';
const entry = (scope, tier, expiresAtMs = null) => ({ scope, package: APP, tier, expiresAtMs });
const listingOf = (fields) => ({ package: APP, entries: [], reported: null, temporaryUntilMs: null, ...fields });

function ruling(activity, listing = {}, outlook = {}) {
  const forecast = [
    { atMs: 1000, mode: 'maintenance' },
    { atMs: 1100, mode: 'deep' },
    { atMs: 5000, mode: 'unknown' },
  ];
  const device = { nowMs: 0, api: 34, mode: 'deep', charging: false, foreground: false, forecast };
  return decide(activity, { ...device, listing: listingOf(listing), ...outlook });
}

describe('decide', () => {
  it('holds a refusal until the next window', () => {
    expect(ruling('network')).toMatchObject({ verdict: 'blocked', standing: 'not_listed', untilMs: 1000 });
  });

  it('has no end for a verdict that no transition changes', () => {
    expect(ruling('network', { entries: [entry(FLEET, 'user')] })).toMatchObject({ verdict: 'allowed', untilMs: null });
  });

  it('ends with a temporary entry, or with the window that outlasts it', () => {
    expect(ruling('network', { temporaryUntilMs: 400 })).toMatchObject({ standing: 'temp', untilMs: 400 });
    expect(ruling('network', { temporaryUntilMs: 1050 }).untilMs).toBe(1100);
  });

  it('ends with an entry that expires beyond the forecast', () => {
    expect(ruling('network', { entries: [entry(FLEET, 'user', 9000)] }).untilMs).toBe(9000);
  });

  it('sees a wider entry come back when the cancelling one expires', () => {
    const entries = [entry(deviceScope('a'), 'none', 300), entry(FLEET, 'user')];
    expect(ruling('job', { entries })).toMatchObject({ verdict: 'deferred', untilMs: 300 });
  });

  it("goes by the device's own lists once it has sent them", () => {
    const reported = { system: [APP], exceptIdle: [APP], user: [] };
    expect(ruling('job', { entries: [entry(FLEET, 'user')], reported })).toMatchObject({
      verdict: 'deferred',
      standing: 'system',
    });
  });

  it('leaves App Standby out while the device charges', () => {
    const awake = { mode: 'none', forecast: [], bucket: 'rare' };
    expect(ruling('network', {}, awake).verdict).toBe('blocked');
    expect(ruling('network', {}, { ...awake, charging: true }).verdict).toBe('allowed');
  });
});

describe('isIgnoringBatteryOptimizations', () => {
  it.each([
    [{ entries: [entry(FLEET, 'user')] }, true],
    [{ entries: [entry(FLEET, 'except-idle')] }, false],
    [{ entries: [entry(FLEET, 'removed-from-system')] }, false],
    [{ temporaryUntilMs: 1000 }, false],
    [{ reported: { system: [APP], exceptIdle: null, user: null } }, true],
    [{ entries: [entry(FLEET, 'user')], reported: { system: [], exceptIdle: [APP], user: [] } }, false],
  ])('for %j is %s', (listing, expected) => {
    expect(isIgnoringBatteryOptimizations(listingOf(listing), 0)).toBe(expected);
  });
});
