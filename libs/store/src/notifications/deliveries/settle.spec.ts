import { settle } from './settle.js';

const about = (type, data, isHistory) => ({ webhookId: 1, deviceId: 'a', isHistory, message: { type, data } });
const presence = (previous, now, isHistory) => about('device.presence', { previous, presence: now }, isHistory);
const revision = (from) => about('timeline.revised', { from }, true);
const brief = (deliveries) => deliveries.map(({ message, delayMs = 0 }) => [...Object.values(message.data), delayMs]);

it('passes news on at once, however quickly it changes', () => {
  const settled = settle([], [presence('dozing', 'awake', false), presence('awake', 'dozing', false)]);
  expect(brief(settled)).toEqual([
    ['dozing', 'awake', 0],
    ['awake', 'dozing', 0],
  ]);
});

it('says nothing of history that leaves the presence as it was', () => {
  expect(settle([presence('stale', 'dozing', true)], [presence('dozing', 'stale', true)])).toEqual([]);
});

it('lets go of what it held before news of the same device', () => {
  const settled = settle([presence('stale', 'dozing', true)], [presence('dozing', 'awake', false)]);
  expect(brief(settled)).toEqual([
    ['stale', 'dozing', 0],
    ['dozing', 'awake', 0],
  ]);
});

it('merges revisions of one device from the earliest time, and stops holding them after a minute', () => {
  const other = { ...revision('2026-03-09'), deviceId: 'b' };
  const settled = settle(
    [{ ...revision('2026-03-02'), ageMs: 59_500 }],
    [revision('2026-03-01'), revision('2026-03-03'), other],
  );
  expect(brief(settled)).toEqual([
    ['2026-03-01', 500],
    ['2026-03-09', 2000],
  ]);
});
