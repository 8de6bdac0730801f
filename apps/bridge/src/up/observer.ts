import type { Fact } from '#android';
import {
  logsEpochTime,
  parseBootId,
  parseZone,
  READ_BOOT_ID,
  READ_ZONE,
  readEventLog,
  type Identity,
} from '#android/shell';
import { EARLIEST_EVENT_MS } from '#contract';
import type { Link } from '../devices/link.js';
import type { DeviceRecord } from '../record/record.js';
import { offsetAfter, placeInTime } from './clock.js';
import { LogLineReader, type LocalTime, type LogLine } from './log-lines.js';
import type { Narrator } from './narrator.js';
import type { Sight } from './sight.js';
import { readBootTime, readClock, readSight } from './readings.js';

/** How far a corrected time may be out. A line that comes in earlier or later suggests that the clock was set. */
const CLOCK_SLACK_MS = 2000;
const MAX_WAITING_LINES = 10_000;

interface Arrival {
  reader: LogLineReader;
  text: string;
  at: number;
}

/**
 * Reads a device for as long as it stays connected. Its place in the log is the last line taken, not a time: the log
 * is small enough to read whole, and a device's clock can jump.
 */
export class Observer {
  /** Counts the restarts of Android that have been seen. */
  boots = 0;
  private zoneMs = 0;
  private hasLooked = false;
  /** Nobody was listening for some of the time since the log was last read. */
  private wasDeaf = true;
  /** Lines that need not be taken again when the stream brings them. */
  private taken = new Set<string>();
  private arrivals: Arrival[] = [];

  constructor(
    private readonly link: Link,
    readonly identity: Identity,
    private readonly record: DeviceRecord,
    private readonly narrator: Narrator,
  ) {}

  /** Reads the device's state and the log up to now, and tells what is new. */
  async look(): Promise<Sight> {
    const { link, record, narrator } = this;
    const askedAt = Date.now();
    narrator.recoverFromFuture(askedAt);
    const sight = await readSight(link, this.identity);
    const seenAt = Date.now();
    let log = await this.readLog();
    const bootId = parseBootId(await link.read(READ_BOOT_ID));
    const rebooted = bootId !== null && record.bootId !== null && bootId !== record.bootId;
    // The log must be that of the boot whose id was read, or the boot would be told from both.
    if (rebooted) log = await this.readLog();
    const bootedAt = rebooted || record.api === null ? await readBootTime(link) : null;
    const offsetMs = await this.measureClock();

    // From here on nothing waits, so a save finds the record as it was before the look or after it.
    const lines = this.newLines(log, offsetMs, bootedAt ?? 0);
    if (rebooted && !lines.some(({ signal }) => signal.type === 'boot')) {
      narrator.tellBoot(bootedAt ?? record.lastAt);
      this.boots++;
    }
    this.tell(lines, offsetMs);
    const outdated = lines.some(({ deviceMs }) => deviceMs + offsetMs >= askedAt - CLOCK_SLACK_MS);
    narrator.tellSight(sight, seenAt, outdated);
    record.bootId = bootId;
    this.hasLooked = true;
    return sight;
  }

  /** Tells the log up to now, without waiting for the stream. */
  async catchUp(): Promise<void> {
    const log = await this.readLog();
    const { clockOffsetMs } = this.record;
    this.tell(this.newLines(log, clockOffsetMs), clockOffsetMs);
  }

  /** Collects lines for `takeArrivals` until the stream ends. The device does no work for it while nothing is logged. */
  async listen(onArrival: () => void): Promise<void> {
    const reader = new LogLineReader();
    try {
      await this.link.follow(readEventLog(this.identity.api, 'follow'), (texts) => {
        for (const text of texts) this.arrivals.push({ reader, text, at: Date.now() });
        if (this.arrivals.length > MAX_WAITING_LINES) throw new Error('logcat prints faster than it can be read');
        onArrival();
      });
    } finally {
      this.wasDeaf = true;
    }
  }

  /** Tells the lines that the stream has brought, and gives what they came to. */
  async takeArrivals(): Promise<Fact[]> {
    const { record } = this;
    const local = this.localTime(record.clockOffsetMs);
    const lines = this.arrivals
      .splice(0)
      .flatMap(({ reader, text, at }) => reader.read([text], local).map((line) => ({ ...line, arrivedAt: at })))
      .filter(({ key }) => !this.taken.has(key));

    const untimely = lines.some(
      ({ deviceMs, arrivedAt }) => Math.abs(deviceMs + record.clockOffsetMs - arrivedAt) > CLOCK_SLACK_MS,
    );
    if (lines.length === 0 || !(untimely || this.wasDeaf)) {
      for (const { key } of lines) this.taken.add(key);
      return this.tell(lines, record.clockOffsetMs);
    }
    const log = await this.readLog();
    const offsetMs = await this.measureClock();
    return this.tell(this.newLines(log, offsetMs), offsetMs);
  }

  private async readLog(): Promise<string[]> {
    const output = await this.link.read(readEventLog(this.identity.api, 'end'));
    return output.split('\n');
  }

  private async measureClock(): Promise<number> {
    const { link, record } = this;
    if (!logsEpochTime(this.identity.api)) this.zoneMs = parseZone(await link.read(READ_ZONE)) ?? this.zoneMs;
    const reading = await readClock(link);
    if (reading) return offsetAfter(reading, record.clockOffsetMs);
    if (!this.hasLooked)
      link.log({ level: 'warning', message: 'its clock cannot be read, so it is taken to be right' });
    return record.clockOffsetMs;
  }

  private localTime(offsetMs: number): LocalTime {
    return { deviceNowMs: Date.now() - offsetMs, zoneMs: this.zoneMs };
  }

  /** The lines of a whole log that come after the mark. */
  private newLines(log: string[], offsetMs: number, bootedAt = 0): LogLine[] {
    const { mark, lastAt, api } = this.record;
    const lines = new LogLineReader().read(log, this.localTime(offsetMs));
    this.taken = new Set(lines.map(({ key }) => key));
    const { wasDeaf } = this;
    this.wasDeaf = false;
    const marked = lines.findLastIndex(({ key }) => key === mark?.key);
    if (marked >= 0) return lines.slice(marked + 1);
    if (mark === null && api !== null) return lines;

    // The ring has turned or a reboot has emptied it. Only while nobody was listening can that have lost a line.
    if (mark !== null && wasDeaf) this.narrator.noteGap();
    const last = lines.at(-1);
    if (mark === null && last) this.record.mark = { key: last.key, deviceMs: last.deviceMs };
    // Times weed out what the service has had already, and what was logged before the clock was set.
    const from = Math.max(lastAt, bootedAt - CLOCK_SLACK_MS, EARLIEST_EVENT_MS);
    const isLater = (deviceMs: number) => placeInTime(deviceMs, this.offsets(offsetMs), from, Date.now()) > from;
    return lines.filter(({ deviceMs }) => deviceMs > (mark?.deviceMs ?? Infinity) || isLater(deviceMs));
  }

  private offsets(offsetMs: number): [number, ...number[]] {
    return this.record.api === null ? [offsetMs] : [offsetMs, this.record.clockOffsetMs];
  }

  private tell(lines: LogLine[], offsetMs: number): Fact[] {
    const facts = this.narrator.tellLines(lines, this.identity.api, this.offsets(offsetMs), Date.now());
    this.record.clockOffsetMs = offsetMs;
    if (facts.some(({ type }) => type === 'boot')) {
      this.boots++;
      // Whatever id the next look finds, its boot has been told.
      this.record.bootId = null;
    }
    return facts;
  }
}
