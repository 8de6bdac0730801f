import type { Mode } from '#doze';
import { isBackgroundRestricted } from '../whitelist/reported.js';
import { type Listing, listedStandings } from '../whitelist/standings.js';
import { type Caveat, caveatsOn } from './caveats.js';
import type { Circumstances, Conditions } from './circumstances.js';
import { judge, type Judgement, strongestOf } from './judge.js';
import type { Activity, Standing } from './words.js';

/** An app on a device, now and for as long as the device is left alone. */
export interface Outlook extends Omit<Conditions, 'backgroundRestricted'> {
  nowMs: number;
  api: number;
  mode: Mode;
  charging: boolean;
  /** The transitions to come, in order. */
  forecast: readonly { atMs: number; mode: Mode }[];
  listing: Listing;
  foreground: boolean;
}

export interface Ruling extends Judgement {
  standing: Standing;
  /** When the verdict changes, or null if it holds for as far as the outlook reaches. */
  untilMs: number | null;
  /** Empty unless the app may go ahead. */
  mayApply: Caveat[];
}

function circumstancesAt(outlook: Outlook, atMs: number): Circumstances {
  const { api, forecast, listing, foreground, charging, bucket, batterySaver, running } = outlook;
  const standings = listedStandings(listing, atMs);
  return {
    api,
    mode: forecast.findLast((row) => row.atMs <= atMs)?.mode ?? outlook.mode,
    standings: foreground ? [...standings, 'foreground_service'] : standings,
    charging,
    bucket,
    batterySaver,
    running,
    backgroundRestricted: isBackgroundRestricted(listing.package, listing.reported) ?? undefined,
  };
}

/** The times at which something that a verdict rests on changes. */
function turningPoints({ nowMs, forecast, listing }: Outlook): number[] {
  const expiries = [listing.temporaryUntilMs, ...listing.entries.map((entry) => entry.expiresAtMs)];
  return [...forecast.map((row) => row.atMs), ...expiries]
    .filter((atMs): atMs is number => atMs !== null && atMs > nowMs)
    .sort((one, other) => one - other);
}

export function standingOf(outlook: Outlook): Standing {
  return strongestOf(circumstancesAt(outlook, outlook.nowMs).standings);
}

export function decide(activity: Activity, outlook: Outlook): Ruling {
  const circumstances = circumstancesAt(outlook, outlook.nowMs);
  const now = judge(activity, circumstances);
  const changesAt = (atMs: number) => {
    const then = circumstancesAt(outlook, atMs);
    // A device that falls silent does not thereby change what an app may do, so from there on only expiries count.
    const { verdict, limit } = judge(activity, then.mode === 'unknown' ? { ...then, mode: outlook.mode } : then);
    return verdict !== now.verdict || limit?.count !== now.limit?.count || limit?.windowMs !== now.limit?.windowMs;
  };
  const mayGoAhead = now.verdict === 'allowed' || now.verdict === 'rate_limited';
  return {
    ...now,
    standing: standingOf(outlook),
    untilMs: turningPoints(outlook).find(changesAt) ?? null,
    mayApply: mayGoAhead ? caveatsOn(activity, circumstances) : [],
  };
}
