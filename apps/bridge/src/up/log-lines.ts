import { exactTimeOf, parseLogLine, signalOf, type Signal, type Stamp } from '#android';

export interface LogLine {
  /** The same in every reading of the log, and different for every line. */
  key: string;
  deviceMs: number;
  signal: Signal;
}

/** What it takes to read a stamp that has neither year nor zone. */
export interface LocalTime {
  deviceNowMs: number;
  zoneMs: number;
}

/** A clock that was never set starts in 1970, which is too few digits for a stamp that could be in any format. */
const EPOCH_STAMP = /^\s*(\d{1,11})\.(\d{3})\s+/;

function timeOf(stamp: Stamp, { deviceNowMs, zoneMs }: LocalTime): number {
  const year = new Date(deviceNowMs).getUTCFullYear();
  const times = [year - 1, year, year + 1].map((each) => new Date(stamp.wallMs).setUTCFullYear(each) - zoneMs);
  const distance = (time: number) => Math.abs(time - deviceNowMs);
  return exactTimeOf(stamp) ?? times.reduce((best, time) => (distance(time) < distance(best) ? time : best));
}

/** Reads the output of one run of logcat, in order. */
export class LogLineReader {
  private instantMs = NaN;
  /** How often each text has come at this instant: two lines may be alike to the millisecond. */
  private readonly repeats = new Map<string, number>();

  read(texts: readonly string[], local: LocalTime): LogLine[] {
    return texts.flatMap((text) => this.readLine(text, local) ?? []);
  }

  private readLine(text: string, local: LocalTime): LogLine | null {
    const epoch = EPOCH_STAMP.exec(text);
    const record = parseLogLine(text.slice(epoch?.[0].length ?? 0));
    const signal = record && signalOf(record);
    if (!signal) return null;
    const deviceMs = epoch ? Number(`${epoch[1]}${epoch[2]}`) : record.stamp && timeOf(record.stamp, local);
    if (deviceMs === null) return null;

    if (deviceMs !== this.instantMs) this.repeats.clear();
    this.instantMs = deviceMs;
    const content = `${record.tag} ${record.message}`;
    const repeat = this.repeats.get(content) ?? 0;
    this.repeats.set(content, repeat + 1);
    return { key: `${deviceMs} ${repeat} ${content}`, deviceMs, signal };
  }
}
