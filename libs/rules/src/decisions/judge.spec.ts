import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACTIVITIES, judge, STANDINGS, VERDICTS } from '../index.js';

const table = JSON.parse(readFileSync(join(import.meta.dirname, 'fixtures/decisions.json'), 'utf8'));
const levelsOf = ({ minApi, maxApi }) => Array.from({ length: maxApi - minApi + 1 }, (_, index) => minApi + index);

describe('judge', () => {
  it('knows the activities of the table', () => {
    expect([...new Set(table.rows.map((row) => row.activity))]).toEqual(ACTIVITIES);
  });

  describe.each(table.rows)('$activity in mode $mode on API $minApi to $maxApi', (row) => {
    const verdictOf = (standing) => row.verdicts[table.standings.indexOf(standing)];

    it('gives every pair of standings the better of their verdicts', () => {
      for (const api of levelsOf(row)) {
        for (const standings of STANDINGS.flatMap((one) => STANDINGS.map((other) => [one, other]))) {
          const verdict = VERDICTS.find((best) => standings.map(verdictOf).includes(best));
          expect(judge(row.activity, { api, mode: row.mode, standings })).toEqual({
            verdict,
            limit: verdict === 'rate_limited' ? row.limit : null,
            because: expect.stringMatching(/^The device is .*\.$/),
          });
        }
      }
    });
  });

  it('treats a level above the table as the newest', () => {
    for (const activity of ACTIVITIES) {
      const at = (api) => judge(activity, { api, mode: 'deep', standings: [] });
      expect(at(40)).toEqual(at(34));
    }
  });

  it.each(['off', 'unknown'])('does not guess for a device that is %s', (mode) => {
    expect(judge('alarm_clock', { api: 34, mode, standings: ['user'] }).verdict).toBe('unknown');
  });

  it('says that older levels have no expedited jobs', () => {
    expect(judge('expedited_job', { api: 30, mode: 'none', standings: [] })).toMatchObject({
      verdict: 'unknown',
      because: expect.stringContaining('came with API 31'),
    });
  });

  it('says why a standing does not help', () => {
    expect(judge('job', { api: 34, mode: 'deep', standings: ['system'] }).because).toBe(
      'The device is in deep idle and Android defers jobs; the system tier does not exempt the app, though the user tier would.',
    );
  });

  describe('with an App Standby bucket', () => {
    it.each([
      ['network', 34, 'none', 'rare', [], 'blocked', null],
      ['network', 34, 'none', 'frequent', [], 'allowed', null],
      ['network', 34, 'none', 'rare', ['temp'], 'allowed', null],
      ['network', 34, 'none', 'rare', ['except_idle'], 'allowed', null],
      ['job', 34, 'none', 'working_set', ['temp'], 'rate_limited', null],
      ['job', 34, 'none', 'restricted', ['foreground_service'], 'allowed', null],
      ['job', 34, 'deep', 'working_set', [], 'deferred', null],
      ['job', 26, 'none', 'frequent', [], 'allowed', null],
      ['job', 26, 'none', 'rare', [], 'deferred', null],
      ['alarm', 34, 'none', 'frequent', [], 'rate_limited', { count: 2, windowMs: 3_600_000 }],
      ['alarm', 29, 'none', 'restricted', [], 'rate_limited', { count: 1, windowMs: 3_600_000 }],
      ['alarm', 28, 'none', 'rare', [], 'allowed', null],
      ['alarm_allow_while_idle', 34, 'deep', 'working_set', [], 'rate_limited', { count: 7, windowMs: 3_600_000 }],
      ['alarm_allow_while_idle', 34, 'deep', 'rare', [], 'rate_limited', { count: 1, windowMs: 3_600_000 }],
      ['alarm_clock', 34, 'none', 'never', [], 'allowed', null],
    ])(
      '%s on API %d in mode %s, bucket %s, standings %j: %s',
      (activity, api, mode, bucket, standings, verdict, limit) => {
        expect(judge(activity, { api, mode, standings, bucket })).toMatchObject({ verdict, limit });
      },
    );
  });
});
