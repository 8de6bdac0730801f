import fc from 'fast-check';
import {
  DAYS,
  describeDays,
  deviceScope,
  FLEET,
  groupScope,
  inForceAt,
  ladderOf,
  mergePolicies,
  phaseAt,
  readDays,
  readPolicy,
  settingsAt,
  warningsOf,
} from '../index.js';
import { nearSummerTime, SCHEDULE_CASES, writtenPolicy } from '../testing/schedules.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const NIGHT = { from: '22:00', to: '06:00', tz: 'UTC' };
const policyOf = (written) => readPolicy(written).policy;
const entryOf = (fields) => readPolicy({ schedule: [{ ...NIGHT, preset: 'aggressive', ...fields }] });

describe('a schedule', () => {
  it.each(SCHEDULE_CASES)('%s', (_, written, start, switches) => {
    const { schedule } = policyOf({ schedule: written });
    let phase = phaseAt(schedule, Date.parse(start));
    for (const [at, entries] of Object.entries(switches)) {
      expect(new Date(phase.untilMs)).toEqual(new Date(at));
      expect(phaseAt(schedule, phase.untilMs - 1)).toEqual(phase);
      phase = phaseAt(schedule, phase.untilMs);
      expect(phase.entries).toEqual(entries);
    }
  });

  it('never switches if it is always in force', () => {
    const { schedule } = entryOf({ from: '00:00', to: '24:00', tz: 'Europe/Oslo' }).policy;
    expect(phaseAt(schedule, Date.parse('2026-03-28'))).toEqual({ entries: [0], untilMs: Infinity });
  });

  it('is in force when the latest time that the local clock has shown lies in its hours', () => {
    const formats = new Map();
    const localMs = (timeZone, atMs) => {
      if (!formats.has(timeZone))
        formats.set(timeZone, new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'short' }));
      return Date.parse(`${formats.get(timeZone).format(atMs).replace(' ', 'T')}Z`);
    };
    function isInForce({ from, to, days, tz }, atMs) {
      const shown = new Date(Math.max(...Array.from({ length: 61 }, (_, ago) => localMs(tz, atMs - ago * MINUTE))));
      const clock = shown.toISOString().slice(11, 16);
      const began = (daysAgo) => days.includes(DAYS[(shown.getUTCDay() + 6 - daysAgo + 7) % 7]);
      return from < to
        ? began(0) && from <= clock && clock < to
        : (began(0) && from <= clock) || (began(1) && clock < to);
    }
    const property = fc.property(writtenPolicy, nearSummerTime, (written, atMs) => {
      const { schedule } = policyOf(written);
      const expected = schedule.flatMap((entry, index) => (isInForce(entry, atMs) ? index : []));
      expect(phaseAt(schedule, atMs).entries).toEqual(expected);
    });
    fc.assert(property, { seed: 22, numRuns: 300 });
  });
});

describe('reading a schedule', () => {
  it.each([
    ['weekdays', 'mon,tue,wed,thu,fri'],
    ['Fri-Mon', 'mon,fri,sat,sun'],
    [['Sunday', 'tues', 'sun'], 'tue,sun'],
    [[0, 1, 7], 'mon,sun'],
    ['wed, weekends', 'wed,sat,sun'],
    [undefined, DAYS.join()],
  ])('takes the days %j', (days, expected) => {
    expect(entryOf({ days }).policy.schedule[0].days.join()).toBe(expected);
  });

  it('reads back any days as they are described', () => {
    for (let set = 1; set < 2 ** DAYS.length; set++) {
      const days = DAYS.filter((_, index) => set & (1 << index));
      expect(readDays(describeDays(days))).toEqual(days);
    }
    expect(describeDays(DAYS.slice(0, 6))).toBe('mon-sat');
  });

  it('asks Intl only once for a zone, which a fleet file may name for every device', () => {
    entryOf({ tz: 'Asia/Tokyo' });
    const asked = jest.spyOn(Intl, 'DateTimeFormat');
    expect(entryOf({ tz: 'asia/TOKYO' }).policy.schedule[0].tz).toBe('Asia/Tokyo');
    expect(asked).not.toHaveBeenCalled();
    asked.mockRestore();
  });

  it('gives one form, which it reads back', () => {
    const { policy } = entryOf({ from: '6:30', to: '14:00:00', tz: 'europe/oslo' });
    expect(policy.schedule).toMatchObject([{ from: '06:30', to: '14:00', tz: 'Europe/Oslo' }]);
    expect(readPolicy(policy)).toEqual({ policy, errors: [] });
    expect(readPolicy({ schedule: [] }).policy).not.toHaveProperty('schedule');
  });

  it.each([
    [{ from: '24:00' }, 'from', 'from 00:00 to 23:59'],
    [{ to: '10pm' }, 'to', 'not "10pm"'],
    [{ to: '24:01' }, 'to', 'from 00:00 to 24:00'],
    [{ to: '22:00' }, 'to', 'A whole day is 00:00 to 24:00'],
    [{ days: 'mon-fry' }, 'days', 'such as mon-fri'],
    [{ days: [] }, 'days', 'one or more days'],
    [{ days: [8] }, 'days', 'not "8"'],
    [{ tz: 'Europe/Olso' }, 'tz', 'such as Europe/Oslo'],
    [{ tz: 'BST' }, 'tz', 'by its place'],
    [{ tz: '+02:00' }, 'tz', 'by its place'],
    [{ constants: 'idle_to=0' }, 'idle_to', 'no length'],
    [{ preset: undefined }, null, 'It sets nothing'],
  ])('refuses %j', (fields, key, cause) => {
    expect(entryOf(fields).errors).toEqual([{ key, entry: 0, message: expect.stringContaining(cause) }]);
  });

  it.each([
    [{ constants: 'idle_to=10s' }, /^22:00-06:00 daily UTC: idle_to \(10s\) is under/],
    [{ preset: 'light-only' }, /as these hours begin wakes a sleeping device/],
  ])('warns of %j in its hours', (fields, warning) => {
    expect(warningsOf(entryOf(fields).policy, { api: 34 })).toMatchObject(
      [{ entry: 0, message: warning }].map((remark) => ({ ...remark, message: expect.stringMatching(remark.message) })),
    );
  });
});

describe('merged schedules', () => {
  const scopes = [FLEET, groupScope('vans'), deviceScope('van-1')];
  const merged = (...written) =>
    mergePolicies(written.map((own, index) => ({ scope: scopes[index], policy: policyOf(own) })));

  it('let what a narrower scope sets for all hours win over a wider one in its hours', () => {
    const policy = merged(
      { schedule: [{ ...NIGHT, constants: 'idle_to=2h,sensing_to=1' }] },
      { constants: 'idle_to=1h' },
    );
    expect(inForceAt(policy, 23 * HOUR)).toMatchObject({
      settings: { constants: { idle_to: HOUR, sensing_to: 1 } },
      sources: { idle_to: 'group', sensing_to: 'fleet' },
    });
  });

  it('give at every instant what the scopes, each as it stands then, would merge to', () => {
    const property = fc.property(
      fc.array(writtenPolicy, { minLength: 1, maxLength: 3 }),
      nearSummerTime,
      (written, atMs) => {
        const standing = written.map((own) => {
          const { schedule, ...plain } = policyOf(own);
          const layers = [plain, ...phaseAt(schedule, atMs).entries.map((index) => schedule[index])];
          return { ...settingsAt({ ...plain, schedule }, atMs), inherit: layers.every(({ inherit }) => inherit) };
        });
        expect(inForceAt(merged(...written), atMs)).toEqual(merged(...standing));
      },
    );
    fc.assert(property, { seed: 23, numRuns: 300 });
  });
});

it('the ladder follows a switch', () => {
  const switches = [
    { afterMs: 2 * HOUR, settings: policyOf({ preset: 'never-doze' }) },
    { afterMs: 5 * HOUR, settings: policyOf({ constants: 'light_after_inactive_to=1m' }) },
  ];
  expect(ladderOf(policyOf({}), { api: 34 }, switches)).toContainEqual({
    mode: 'none',
    startMs: 2 * HOUR,
    durationMs: 3 * HOUR + MINUTE,
  });
});
