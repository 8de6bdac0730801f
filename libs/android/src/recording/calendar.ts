import { EARLIEST_EVENT_MS } from '#contract';
import { DateTime, Info, type Zone } from 'luxon';
import { UnreadableFile } from '../input/index.js';
import { DAY_MS, withYear, yearOf, type Stamp } from '../text/index.js';

const QUARTER_MS = 15 * 60_000;

export interface CalendarOptions {
  /** The zone that was given or that the file states. */
  zone?: string | undefined;
  /** The zone to assume without one. */
  defaultZone: string;
  year?: number | undefined;
  /** When the file was written, if it says. */
  captured?: Stamp | undefined;
  nowMs: number;
}

/** The first and the last instant at which a zone's clocks show `wallMs`. */
interface Instants {
  wallMs: number;
  earliestMs: number;
  latestMs: number;
}

export function isZone(name: string): boolean {
  return Info.normalizeZone(name).isValid;
}

/** A clock that has not been set since the battery was out starts in 1970, or at some other time before Doze. */
export function isUnset(stamp: Stamp): boolean {
  return stamp.hasYear && stamp.wallMs < EARLIEST_EVENT_MS;
}

/** Supplies the year and the zone that a device's stamps leave out, and remembers what it had to assume. */
export class Calendar {
  readonly assumed: { year: number | null; zone: string | null } = { year: null, zone: null };
  readonly zoneName: string;
  private readonly zone: Zone;
  private lastQuarter: Instants | undefined;

  constructor(private readonly options: CalendarOptions) {
    this.zoneName = options.zone ?? options.defaultZone;
    this.zone = Info.normalizeZone(this.zoneName);
    if (!this.zone.isValid) {
      throw new UnreadableFile(`"${this.zoneName}" is not a time zone. Give a name such as Europe/Oslo, or UTC+2.`);
    }
  }

  /** No zone is further ahead of another than this, so a later time comes from a wrong clock. */
  get latestMs(): number {
    return this.options.nowMs + 2 * DAY_MS;
  }

  /** Gives the last stamp of a record the latest year in which it is not after the file was written. */
  dated(stamp: Stamp): Stamp {
    if (stamp.hasYear) return stamp;
    const { year, captured, nowMs } = this.options;
    if (year !== undefined) return withYear(stamp, year);
    const written = captured && !isUnset(captured) ? captured : undefined;
    const boundMs = (written?.wallMs ?? nowMs) + DAY_MS;
    const latest = withYear(stamp, new Date(boundMs).getUTCFullYear());
    const dated = latest.wallMs <= boundMs ? latest : withYear(stamp, yearOf(latest) - 1);
    if (!written) this.assumed.year = yearOf(dated);
    return dated;
  }

  /**
   * Epoch milliseconds. When summer time ends, an hour of local times comes twice. Such a stamp is taken for the first,
   * unless the second is no later than `notAfterMs`.
   */
  timeOf(stamp: Stamp, notAfterMs = -Infinity): number {
    const { wallMs, offsetMs } = this.dated(stamp);
    if (offsetMs !== null) return wallMs - offsetMs;
    if (this.options.zone === undefined) this.assumed.zone = this.zoneName;

    // Asking a zone is slow, and its offset changes only on a quarter of an hour.
    const intoQuarterMs = wallMs % QUARTER_MS;
    if (this.lastQuarter?.wallMs !== wallMs - intoQuarterMs) this.lastQuarter = this.instantsOf(wallMs - intoQuarterMs);
    const { earliestMs, latestMs } = this.lastQuarter;
    return intoQuarterMs + (latestMs + intoQuarterMs <= notAfterMs ? latestMs : earliestMs);
  }

  private instantsOf(wallMs: number): Instants {
    const local = DateTime.fromMillis(wallMs, { zone: 'utc' }).setZone(this.zone, { keepLocalTime: true });
    const timesMs = local.getPossibleOffsets().map((time) => time.toMillis());
    return { wallMs, earliestMs: Math.min(...timesMs), latestMs: Math.max(...timesMs) };
  }
}
