import type { SpooledEvent } from './record.js';

export const MAX_SPOOL_BYTES = 2 * 1024 * 1024;

const sizeOf = (event: SpooledEvent): number => JSON.stringify(event).length + 1;

/**
 * Drops the oldest events until the rest fit. The hole in `seq` tells the service of the loss. The newest profile and
 * whitelist stay, since they are sent only when they change.
 */
export function boundSpool(spool: SpooledEvent[], maxBytes = MAX_SPOOL_BYTES): SpooledEvent[] {
  let excess = spool.reduce((sum, event) => sum + sizeOf(event), -maxBytes);
  const kept = ['profile', 'whitelist'].map((type) => spool.findLast((event) => event.type === type));
  return spool.filter((event) => {
    if (excess <= 0 || kept.includes(event)) return true;
    excess -= sizeOf(event);
    return false;
  });
}

/** The oldest events that fit in `maxBytes`, and at least one. */
export function nextBatch(spool: SpooledEvent[], maxBytes: number): SpooledEvent[] {
  let bytes = 0;
  for (const [index, event] of spool.entries()) {
    bytes += sizeOf(event);
    if (bytes > maxBytes) return spool.slice(0, Math.max(index, 1));
  }
  return [...spool];
}
