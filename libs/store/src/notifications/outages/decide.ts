// When people are told that a site's devices are lost or back. Pure.
//
// A site that loses its network does so at once, but its devices fall silent one by one, as their heartbeats fall due.
// So the first few wait for company. If nobody at the site is being heard, one message speaks for all that follow.
// So it does if others are heard, but the losses keep coming.

const MINUTE_MS = 60_000;
const [SHORTEST_LULL_MS, LONGEST_LULL_MS] = [3000, 5 * MINUTE_MS];
const LONGEST_GATHERING_MS = 10 * MINUTE_MS;
const LONGEST_SPREAD_MS = 24 * 60 * MINUTE_MS;
/** Fewer devices than this say nothing about their site. */
export const SEVERAL = 3;
/** So many times more devices than an alert counted are news, and not its continuation. */
const SURGE = 4;

/**
 * What people know of a lost device. `told`: that it is lost. `part-down`: that its site keeps losing devices.
 * `site-down`: that its whole site is lost. `returning`: that the site is back, although this device may not be.
 */
export type Stage = 'untold' | 'told' | 'part-down' | 'site-down' | 'returning';

/** Devices that did the same thing at different times. */
export interface Wave {
  count: number;
  firstAt: number;
  lastAt: number;
}

/** A site's lost devices at one stage. */
export interface Cohort {
  lost: Wave;
  back: Wave;
  /** The longest that one of them went unheard before it counted as lost. One cause shows over this long. */
  spreadMs: number;
  firstHeardAt: number;
  /** Since when `SEVERAL` of them have been lost, if there are as many. */
  severalSince: number | null;
  toldAt: number;
  /** How many of them an alert counted. The others joined it afterwards. */
  counted: number;
}

export type Cohorts = Partial<Record<Stage, Cohort>>;

/** All of a site's devices that have ever been heard. */
export interface Site {
  devices: number;
  lastHeardAt: number;
}

export type Step =
  /** Untold devices that have not been heard since `toldAt` are covered by what was said then. */
  | { kind: 'join'; stage: Stage; toldAt: number }
  | { kind: 'tell-lost'; stage: 'told' | 'part-down' }
  | { kind: 'tell-lost'; stage: 'site-down'; site: Site }
  | { kind: 'tell-back'; stage: Stage }
  | { kind: 'tell-still-lost' };

const spreadOf = ({ spreadMs }: Cohort): number => Math.min(spreadMs, LONGEST_SPREAD_MS);
const lullOf = (cohort: Cohort): number => Math.min(Math.max(spreadOf(cohort) / 4, SHORTEST_LULL_MS), LONGEST_LULL_MS);
const wholeSpreadOf = (cohort: Cohort): number => Math.max(spreadOf(cohort), LONGEST_GATHERING_MS);

/** When no more devices have come for a while, or the first has waited long enough. */
function gatheredAt({ firstAt, lastAt }: Wave, cohort: Cohort): number {
  return Math.min(lastAt + lullOf(cohort), firstAt + LONGEST_GATHERING_MS);
}

/** The same for a wave that is expected to take all of the spread. */
function overAt({ firstAt, lastAt }: Wave, cohort: Cohort): number {
  return Math.min(lastAt + Math.max(spreadOf(cohort) / 4, lullOf(cohort)), firstAt + wholeSpreadOf(cohort));
}

/** Whether `decide` needs the site, which is costly to read. */
export function needsSite({ untold, 'site-down': down }: Cohorts, now: number): boolean {
  return untold !== undefined && (down !== undefined || now >= gatheredAt(untold.lost, untold));
}

function decideLosses(cohorts: Cohorts, site: Site | undefined, now: number): Step | null {
  const { untold, told, 'part-down': part, 'site-down': down, returning } = cohorts;
  if (!untold) return null;
  const join = (stage: Stage, { toldAt }: Cohort): Step | null =>
    untold.firstHeardAt < toldAt ? { kind: 'join', stage, toldAt } : null;
  // A site that is heard while none of its lost devices is back was not down, and that message covers nothing more.
  const isDown = down && site && (site.lastHeardAt < down.toldAt || down.back.count > 0);
  const joining = isDown && join('site-down', down);
  if (joining) return joining;

  const { lost } = untold;
  if (!site || now < gatheredAt(lost, untold)) return null;
  if (site.lastHeardAt < Math.min(untold.severalSince ?? 0, now - lullOf(untold))) {
    return { kind: 'tell-lost', stage: 'site-down', site };
  }
  const others = site.devices - Object.values(cohorts).reduce((sum, cohort) => sum + cohort.lost.count, 0);
  const mayBeDown = others > 0 && site.lastHeardAt < lost.firstAt;
  if (mayBeDown && now < lost.firstAt + spreadOf(untold) / 2) return null;
  // Only now, so that neither the site's return nor an alert for a part of it can hide the loss of all of it.
  const following =
    (returning && join('returning', returning)) ??
    (part && lost.count <= SURGE * part.counted ? join('part-down', part) : null);
  if (following) return following;
  const keepsComing = lost.count >= SEVERAL && now < lost.lastAt + lullOf(untold);
  if (others > 0 && keepsComing && now < lost.firstAt + LONGEST_GATHERING_MS + lullOf(untold)) {
    return { kind: 'tell-lost', stage: 'part-down' };
  }

  // In a small part they come too far apart to be gathered. After the first few, one later alert counts the rest.
  const lately = told && untold.firstHeardAt < told.lost.firstAt ? told.lost.count : 0;
  const goesOn =
    lost.count + lately >= SEVERAL && [told, down].some((last) => last && untold.firstHeardAt < last.toldAt);
  return goesOn && others > 0 && now < overAt(lost, untold) ? null : { kind: 'tell-lost', stage: 'told' };
}

function backAt(stage: Stage, cohort: Cohort): number {
  const { lost, back } = cohort;
  if (back.count === 0) return Infinity;
  if (back.count === lost.count) return gatheredAt(back, cohort);
  if (stage !== 'site-down') return back.count < SEVERAL ? gatheredAt(back, cohort) : overAt(back, cohort);
  // One or two may only have been carried to another network.
  return Math.max(gatheredAt(back, cohort), back.count < SEVERAL ? back.firstAt + spreadOf(cohort) / 2 : 0);
}

/** What to do now about one site, for one webhook. */
export function decide(cohorts: Cohorts, site: Site | undefined, now: number): Step[] {
  const losses = decideLosses(cohorts, site, now);
  const steps: Step[] = losses ? [losses] : [];
  const { returning } = cohorts;
  if (returning && now >= returning.toldAt + wholeSpreadOf(returning)) steps.push({ kind: 'tell-still-lost' });
  for (const stage of ['told', 'part-down', 'site-down'] as const) {
    const cohort = cohorts[stage];
    if (cohort && now >= backAt(stage, cohort)) steps.push({ kind: 'tell-back', stage });
  }
  return steps;
}
