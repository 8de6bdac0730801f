import { firingTime, watchFrom } from './conditions.js';

const MINUTE_MS = 60_000;
const NOW = 1000 * MINUTE_MS;
const terms = { condition: 'idle', forMs: 30 * MINUTE_MS, once: false, cooldownMs: 0, activeSince: 0 };

/** A spell that began an hour ago and is learned of only now, with `row` as its newest. */
function firingOfLateSpell(row) {
  const entry = { removed: [], added: [row], before: null, previousPresence: 'dozing', presence: 'awake' };
  const notBefore = watchFrom(terms, entry, NOW);
  return firingTime(terms, {
    inScope: true,
    presence: 'awake',
    idleSince: NOW - 60 * MINUTE_MS,
    notBefore,
    firedAt: null,
  });
}

it('counts a spell that a device reports from within a window', () => {
  expect(firingOfLateSpell({ at: NOW, deep: 'IDLE_MAINTENANCE', observed: true })).toBe(NOW - 30 * MINUTE_MS);
});

it('does not count the same spell from a replay', () => {
  expect(firingOfLateSpell({ at: NOW, deep: 'IDLE_MAINTENANCE', observed: false })).toBeNull();
  expect(firingOfLateSpell({ at: NOW - 60 * MINUTE_MS, deep: 'IDLE', observed: true })).toBeNull();
});

it('does not fire again when a repair moves the start of a spell', () => {
  const sighting = { inScope: true, presence: 'dozing', notBefore: 0, firedAt: NOW };
  for (const minutes of [10, 50])
    expect(firingTime(terms, { ...sighting, idleSince: NOW - minutes * MINUTE_MS })).toBeNull();
});
