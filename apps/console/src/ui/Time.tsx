import { useSyncExternalStore } from 'react';
import { formatRelative, formatTime, NOTHING } from './format.js';

const TICK_MS = 5000;

function subscribe(onTick: () => void): () => void {
  const timer = setInterval(onTick, TICK_MS);
  return () => clearInterval(timer);
}

/** The time, in steps of a few seconds. */
export function useNow(): number {
  return useSyncExternalStore(subscribe, () => Math.round(Date.now() / TICK_MS) * TICK_MS);
}

/** How far off a time is, with the time itself on hover. */
export function Time({ at }: { at: string | null | undefined }) {
  const nowMs = useNow();
  if (!at) return NOTHING;
  return (
    <time dateTime={at} title={formatTime(at)} style={{ whiteSpace: 'nowrap' }}>
      {formatRelative(Date.parse(at), nowMs)}
    </time>
  );
}
