import { decodeEntries, encodeEntry, joinEntries } from './entries.js';

const ORIGIN = 1_800_000_000_000;
const transition = {
  at: ORIGIN - 5,
  ordinal: 0,
  deep: 'INACTIVE',
  light: 'IDLE',
  mode: 'light',
  observed: false,
  descentMs: 7,
};
const entry = {
  kind: 'timeline',
  deviceId: 'a',
  key: 1,
  before: null,
  removed: [],
  added: ['light timer', 'command step'].map((reason) => ({ ...transition, reason })),
  previousPresence: 'awake',
  presence: 'dozing',
  previousWindowAt: null,
  windowAt: ORIGIN + 9,
  previousContact: 'recent',
  contact: 'recent',
  wasCutOff: false,
  isCutOff: false,
  previousDoubts: 0,
  doubts: 0,
};

it.each([
  entry,
  { ...entry, previousContact: 'never', contact: 'silent', isCutOff: true, previousDoubts: 1, doubts: 80 },
])('reads back what it writes', (written) => {
  expect(decodeEntries(joinEntries([encodeEntry(written, ORIGIN)], ORIGIN))).toEqual([written]);
});

it('reads an entry of format 1', () => {
  const added = '[[-5,0,1,3,1,"light timer",0,7],[-5,0,1,3,1,"command step",0,7]]';
  expect(decodeEntries(`[1,${ORIGIN},[["a",1,null,[],${added},"awake","dozing",null,9]]]`)).toEqual([entry]);
});
