// What is known to hold an app back besides Doze and App Standby.

import { type Circumstances, hasAny } from './circumstances.js';
import { ACTIVITY_NOUNS } from './sentences.js';
import { restraintOn, type Limit } from './table.js';
import { type Activity, ALARMS, ALLOW_WHILE_IDLE, IN_USE, JOBS, type Verdict } from './words.js';

/** Whether Battery Saver or a restriction in the background, if there is one, holds these jobs or alarms. */
export function holdsWork(activity: Activity, known: Circumstances): boolean {
  if (known.api < 28 || hasAny(known, IN_USE)) return false;
  return ALARMS.includes(activity) || (JOBS.includes(activity) && !hasAny(known, ['temp']));
}

export function saverHolds(activity: Activity, known: Circumstances): boolean {
  if (activity !== 'network') return known.bucket !== 'exempted' && holdsWork(activity, known);
  const spared = [...IN_USE, 'temp' as const].filter((standing) => standing !== 'except_idle' || known.api >= 26);
  return known.api >= 24 && !hasAny(known, spared);
}

interface OtherRestraint {
  verdict: Verdict;
  limit: Limit | null;
  because: string;
}

export function otherRestraintsOn(activity: Activity, known: Circumstances): OtherRestraint[] {
  const noun = ACTIVITY_NOUNS[activity];
  const found: OtherRestraint[] = [];
  if (known.batterySaver && saverHolds(activity, known)) {
    // Battery Saver rations these as deep idle does.
    const limit = ALLOW_WHILE_IDLE.includes(activity)
      ? (restraintOn(activity, 'deep', known.api)?.limit ?? null)
      : null;
    const [verdict, verb] = limit
      ? (['rate_limited', 'rations'] as const)
      : activity === 'network'
        ? (['blocked', 'blocks'] as const)
        : (['deferred', 'defers'] as const);
    const because = `The device has reported Battery Saver, which ${verb} ${noun}; the user tier would exempt the app.`;
    found.push({ verdict, limit, because });
  }
  if (known.backgroundRestricted && holdsWork(activity, known)) {
    const because = `The device has the app restricted in the background, which defers ${noun}, even on a charger.`;
    found.push({ verdict: 'deferred', limit: null, because });
  }
  if (activity === 'network' && known.api >= 35 && !known.running && !hasAny(known, [...IN_USE, 'temp'])) {
    const because =
      'The device runs Android 15 or later, which blocks network access for an app in the background unless it is ' +
      'running a service, a job or a receiver; the user tier would exempt the app.';
    found.push({ verdict: 'blocked', limit: null, because });
  }
  return found;
}
