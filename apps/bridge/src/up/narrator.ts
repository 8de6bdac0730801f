import { endOfSleep, LogFollower, NOTHING_KNOWN, presentMode, type Fact, type Followed } from '#android';
import { MAX_CLOCK_LEAD_MS } from '#contract';
import { createHash } from 'node:crypto';
import type { DeviceRecord } from '../record/record.js';
import { placeInTime } from './clock.js';
import type { LogLine } from './log-lines.js';
import { profileOf, type Sight } from './sight.js';

/** The service takes a device that is silent for days to be gone. */
const HEARTBEAT_MS = 3_600_000;
const LONG_ABSENCE_MS = 24 * HEARTBEAT_MS;
/** Two dumps name the same end of a sleep to within the time that they take. */
const SAME_END_MS = 5000;

/** Turns what a device shows into numbered events in its record's spool. It does no I/O and reads no clock. */
export class Narrator {
  constructor(private readonly record: DeviceRecord) {}

  tell<Body extends { type: string }>(body: Body, at: number): void {
    const { record } = this;
    record.lastAt = Math.max(record.lastAt, at);
    record.spool.push({ ...body, at: record.lastAt, seq: ++record.seq });
  }

  /** Whether `content` differs from what was last told on this subject. From now on it counts as told. */
  isNews(subject: string, content: unknown): boolean {
    const digest = createHash('sha256').update(JSON.stringify(content)).digest('base64url');
    const isNews = this.record.told[subject] !== digest;
    this.record.told[subject] = digest;
    return isNews;
  }

  /** Has the next sight tell its profile, changed or not. */
  forgetProfile(): void {
    delete this.record.told.profile;
  }

  /** Has the next sight tell everything. */
  forgetAll(): void {
    this.record.told = {};
    this.record.known = { ...NOTHING_KNOWN };
  }

  /**
   * Times never go back, so a machine whose clock was once far ahead would date every later event in the future, and
   * the service would refuse them all. It refused those of that time too, so everything is told afresh.
   */
  recoverFromFuture(now: number): void {
    if (this.record.lastAt <= now + MAX_CLOCK_LEAD_MS) return;
    this.record.lastAt = now;
    this.forgetAll();
  }

  /** Leaves a hole in `seq`, which tells the service that reports may have been lost. */
  noteGap(): void {
    this.record.seq++;
  }

  /** A time after every event so far and before every later one, at which a command can act. */
  reserveInstant(now: number): number {
    const at = Math.max(now, this.record.lastAt);
    this.record.lastAt = at + 1;
    return at;
  }

  tellBoot(at: number): void {
    this.record.known = { ...NOTHING_KNOWN };
    this.tell({ type: 'boot' }, at);
  }

  /** Tells lines that have not been told, and gives what they came to. */
  tellLines(lines: LogLine[], api: number, offsetsMs: [number, ...number[]], now: number): Fact[] {
    const { record } = this;
    const follower = new LogFollower({ api, ...record.known });
    const told = lines.flatMap(({ key, deviceMs, signal }) => {
      const at = Math.min(placeInTime(deviceMs, offsetsMs, record.lastAt, now), now);
      const facts = follower.follow(signal);
      for (const fact of facts) this.tell(fact, at);
      record.mark = { key, deviceMs };
      return facts;
    });
    record.known = { ...follower.state };
    return told;
  }

  /** Tells what is new in a sight. If the log has moved on since, the sight only fills in what the log left open. */
  tellSight(sight: Sight, at: number, outdated: boolean): void {
    const { record } = this;
    const { identity, dump, lists, restricted } = sight;
    const silentMs = at - record.lastAt;
    // The service restarts its model of a device that changes level, or that comes back from a long silence.
    const restarts = (record.api ?? identity.api) !== identity.api || silentMs > LONG_ABSENCE_MS;
    if (restarts) record.known = { ...NOTHING_KNOWN };
    record.api = identity.api;

    this.tellIfNews({ type: 'profile', ...profileOf(sight) }, at);
    if (dump.networkConnected !== null) this.tellIfNews({ type: 'network', connected: dump.networkConnected }, at);
    this.tellState(sight, at, outdated);
    const { system, exceptIdle, user } = lists;
    this.tellIfNews({ type: 'whitelist', system, exceptIdle, user, ...(restricted && { restricted }) }, at);
    if (at - record.lastAt >= HEARTBEAT_MS) this.tell({ type: 'heartbeat' }, at);
  }

  private tellIfNews<Body extends { type: string }>(body: Body, at: number): void {
    if (this.isNews(body.type, body)) this.tell(body, at);
  }

  private tellState(sight: Sight, at: number, outdated: boolean): void {
    const { known } = this.record;
    const { screenOn, charging, deep } = sight.dump;
    const adopt = <Field extends keyof Followed>(field: Field, value: Followed[Field]): boolean => {
      const differs = value !== null && value !== known[field] && (known[field] === null || !outdated);
      if (differs) known[field] = value;
      return differs;
    };
    adopt('deep', deep);
    if (adopt('plugged', charging)) this.tell({ type: 'charge', plugged: charging }, at);
    if (adopt('screenOn', screenOn)) this.tell({ type: 'screen', on: screenOn }, at);

    const mode = presentMode(sight.dump, sight.identity.api);
    const endsAt = outdated ? undefined : endOfSleep(sight.dump, mode, at);
    const endIsNews = endsAt !== undefined && Math.abs(endsAt - (this.record.sleepEndsAt ?? 0)) > SAME_END_MS;
    if (!adopt('mode', mode) && !endIsNews) return;
    this.record.sleepEndsAt = endsAt ?? null;
    this.tell({ type: 'observed', mode: known.mode, ...(endsAt !== undefined && { endsAt }) }, at);
  }
}
