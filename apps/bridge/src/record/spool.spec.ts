import { boundSpool, nextBatch } from './spool.js';

const spool = ['profile', 'whitelist', 'screen', 'profile', 'screen', 'screen', 'screen'].map((type, seq) => ({
  type,
  at: 0,
  seq,
}));
const bytesOf = (events) => JSON.stringify(events).length - 1;
const seqsOf = (events) => events.map(({ seq }) => seq);

describe('the spool', () => {
  it('keeps all that fits', () => expect(boundSpool(spool, bytesOf(spool))).toEqual(spool));

  it('drops its oldest events, but not the newest profile and whitelist', () => {
    const kept = [1, 3, 5, 6];
    expect(seqsOf(boundSpool(spool, bytesOf(kept.map((seq) => spool[seq]))))).toEqual(kept);
  });

  it('is sent in batches that fit, of at least one event', () => {
    expect(seqsOf(nextBatch(spool, bytesOf(spool.slice(0, 3))))).toEqual([0, 1, 2]);
    expect(seqsOf(nextBatch(spool, 1))).toEqual([0]);
  });
});
