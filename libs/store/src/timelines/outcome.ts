import type { SetAside } from './set-aside.js';

/** When a shard next has something due. */
export interface WakeUp {
  shard: number;
  dueAt: number;
}

/** What a transaction has done to timelines. */
export interface Outcome {
  /** To be armed once the transaction has committed. */
  wakeUps: WakeUp[];
  /** How many events were new. */
  storedEvents: number;
  /** How many devices had their log replayed. */
  repairs: number;
  /** The devices that have been left something for `takeRepairStep` to do. */
  waiting: string[];
  setAside: SetAside[];
}

export const NO_OUTCOME: Outcome = { wakeUps: [], storedEvents: 0, repairs: 0, waiting: [], setAside: [] };

export function mergeOutcomes(a: Outcome, b: Outcome): Outcome {
  return {
    wakeUps: [...a.wakeUps, ...b.wakeUps],
    storedEvents: a.storedEvents + b.storedEvents,
    repairs: a.repairs + b.repairs,
    waiting: [...a.waiting, ...b.waiting],
    setAside: [...a.setAside, ...b.setAside],
  };
}
