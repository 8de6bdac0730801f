import type { Checkpoint } from '../fold/checkpoint.js';
import { nextWindowOf } from '../outlook/next-window.js';
import type { WindowRange } from '../outlook/window-range.js';
import { canSpeak, walkInstants } from './causal.js';
import type { Excerpt } from './replay.js';

/** A maintenance window that a device reported, beside the ranges that had been given for it. */
export interface WindowTrial {
  /** The kind of idle that it ended. */
  idle: 'light' | 'deep';
  openedAt: number;
  /** As given once the entry into that idle is known. */
  fromEntry: WindowRange | null;
  /** As given by a live service, which has heard nothing since the device could last speak. */
  live: WindowRange | null;
}

export function windowTrials(excerpt: Excerpt): WindowTrial[] {
  const trials: WindowTrial[] = [];
  let spoken: Checkpoint | undefined;
  let entered: Checkpoint | undefined;
  walkInstants(excerpt, (state, at) => {
    const mode = state.reporting?.mode;
    const idle = entered?.reporting?.mode;
    if (entered && mode === 'maintenance' && (idle === 'light' || idle === 'deep')) {
      trials.push({ idle, openedAt: at, fromEntry: nextWindowOf(entered), live: spoken ? nextWindowOf(spoken) : null });
    }
    if (canSpeak(state)) [spoken, entered] = [state, undefined];
    else if (mode !== idle) entered = state;
  });
  return trials;
}

export function isWithin(range: WindowRange | null, at: number): boolean {
  return range !== null && range.earliest <= at && at <= range.latest;
}
