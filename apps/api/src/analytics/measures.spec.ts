import { appendMarks, DAY_MS, PHASE, viewOf } from '#timeline/digest';
import { timeToIdle } from './measures.js';

function runOf(durations) {
  const marks = durations.map((value, at) => ({ at, phase: PHASE.deep, value }));
  const bytes = appendMarks('descents', new Uint8Array(), marks);
  return [{ view: viewOf(bytes), midnight: 0, start: 0, end: bytes.length, isTotals: false }];
}

describe('the time to idle', () => {
  it('holds any number of durations that are alike', () => {
    const key = timeToIdle(1024).begin([0, DAY_MS]);
    key.add(runOf(Array(10_000).fill(1_800_000)));
    expect(key.figures(0).deep).toMatchObject({ count: 10_000, p99Ms: 1_800_000 });
  });

  it('refuses a query whose keys together have more different durations than its memory holds', () => {
    const measure = timeToIdle(1024);
    const addSixty = () => measure.begin([0, DAY_MS]).add(runOf([...Array(60).keys()]));
    addSixty();
    expect(addSixty).toThrow('too many different times to idle occurred in this period. Shorten it, or give a filter.');
  });
});
