import { fixtures } from '../testing/index.js';
import { modeOfDump, parseDump } from './dump.js';
import { parseWhitelistListing } from './listing.js';

describe('dumpsys deviceidle', () => {
  it('gives the constants, the history, the lists and the state', () => {
    const dump = parseDump(fixtures.dump);
    expect(dump).toMatchObject({
      constants: {
        inactive_to: 1_800_000,
        light_idle_factor: 2,
        location_accuracy: 20,
        wait_for_unlock: true,
        vendor_nap: 7,
      },
      whitelist: { system: ['com.example.push'], user: ['com.example.mail'], removedFromSystem: [] },
      temporary: [{ appId: 10123, remainingMs: 9120 }],
      deep: 'IDLE_MAINTENANCE',
      light: 'OVERRIDE',
      motionSensor: true,
      screenLocked: null,
      skippedLines: 0,
    });
    expect(dump.idlingHistory[1]).toEqual({
      label: 'normal',
      mode: 'none',
      agoMs: 10_200_000,
      reason: 'notification interaction',
    });
    expect(modeOfDump(dump)).toBe('maintenance');
  });

  it('reads the fields of API 23', () => {
    const dump = parseDump(
      '  Settings:\n    idle_to=+60m0s0ms\n  mEnabled=false\n  mSigMotionSensor=null\n  mState=IDLE\n',
    );
    expect(dump).toMatchObject({
      constants: { idle_to: 3_600_000 },
      deepEnabled: false,
      motionSensor: false,
      deep: 'IDLE',
      light: null,
    });
  });

  it('does not take an error message for a device with empty lists', () => {
    expect(parseDump("Can't find service: deviceidle")).toMatchObject({ partial: true, whitelist: null });
    expect(parseWhitelistListing("Can't find service: deviceidle")).toBeNull();
  });
});

describe('a whitelist listing', () => {
  it('shows that the user tier is empty', () => {
    expect(parseWhitelistListing(fixtures.whitelist.replace(/user,.*/, '')).user).toEqual([]);
  });

  it('survives a spreadsheet', () => {
    const saved = fixtures.whitelist.replace(/[^,\n]+/g, '"$&"').replaceAll(',', ';');
    expect(parseWhitelistListing(saved)).toEqual(parseWhitelistListing(fixtures.whitelist));
  });

  it('says nothing of the system tier when it was filtered to the user tier', () => {
    expect(parseWhitelistListing('user,com.example.mail,10030')).toMatchObject({
      user: ['com.example.mail'],
      system: null,
    });
  });
});
