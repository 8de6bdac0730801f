import { setTimeout as delay } from 'node:timers/promises';

const PATIENCE_MS = 5000;

/**
 * Gives a check that fails if a timer, socket or process opened since now still keeps Node alive. Jest itself only says,
 * at the very end, that some worker did not exit.
 */
export function watchForLeaks() {
  const before = process.getActiveResourcesInfo();
  const leaked = () =>
    before.reduce(
      (open, kind) => (open.includes(kind) ? open.toSpliced(open.indexOf(kind), 1) : open),
      process.getActiveResourcesInfo(),
    );

  return async function expectNoLeaks() {
    for (let waitedMs = 0; leaked().length > 0; waitedMs += 20) {
      if (waitedMs >= PATIENCE_MS) throw new Error(`The file's tests ended, but left open: ${leaked().join(', ')}.`);
      await delay(20);
    }
  };
}
