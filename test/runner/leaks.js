import { setTimeout as delay } from 'node:timers/promises';

const PATIENCE_MS = 5000;

/**
 * Gives a check that fails if a socket, process or timer opened since now still keeps Node alive. Jest itself only says,
 * at the very end, that some worker did not exit.
 */
export function watchForLeaks(path) {
  const before = process.getActiveResourcesInfo();
  const leaked = () =>
    before.reduce(
      (open, kind) => (open.includes(kind) ? open.toSpliced(open.indexOf(kind), 1) : open),
      process.getActiveResourcesInfo(),
    );

  return async function expectNoLeaks() {
    for (let waitedMs = 0; waitedMs < PATIENCE_MS && leaked().length > 0; waitedMs += 20) await delay(20);
    const open = leaked();
    if (open.length > 0) throw new Error(`The tests of ${path} ended, but left open: ${open.join(', ')}.`);
  };
}
