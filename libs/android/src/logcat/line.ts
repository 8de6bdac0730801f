import { epochStamp, parseStamp, type Stamp } from '../text/index.js';

export interface LogRecord {
  /** Null in the `brief`, `process` and `tag` formats. */
  stamp: Stamp | null;
  /** Empty when a paste lost it. */
  tag: string;
  message: string;
}

/** logcat cuts a message at about 4 kB, and those of interest are far shorter. */
const MAX_READ_LENGTH = 4096;

const DATE_TIME = String.raw`(?:\d{4}-)?\d\d-\d\d \d\d:\d\d:\d\d[.,]\d{3,9}(?: [+-]\d{4})?`;
const TIME = new RegExp(String.raw`^(?:(${DATE_TIME})|(\d{1,10})\.(\d{3})\d{0,6}):?\s+`);
const TAG = String.raw`([^\s:(][^:(]{0,99}?)`;

/** What follows the time, each capturing the tag and the message. */
const LAYOUTS = [
  // threadtime, with or without the uid column
  new RegExp(String.raw`^(?:\w+:?\s+)?\d+\s+\d+\s+[VDIWEFA]\s+([^\s:][^:]{0,99}):(.*)`),
  // time, brief and tag, and the older Android Studio
  new RegExp(String.raw`^(?:\d+-\d+/\S+\s+)?[VDIWEFA]/${TAG} {0,32}(?:\([\w :]{1,32}\))?:(.*)`),
  // Android Studio: pid-tid, tag, process, level
  /^\d+-\d+\s+(\S+)\s+(?:\S+\s+)?[VDIWEFA]\s(.*)/,
];
/** `-v process` puts the tag last. */
const TAG_LAST = /^[VDIWEFA]\([\w :]{1,32}\) (.*) \(([^()]{1,100})\)$/;
const WITHOUT_TAG = /^(?:\d+\s+){2,3}()(.*)/;

const PREFIX = String.raw`(?:Line \d[\d,]{0,12}:|\d[\d,]{0,12}:|[\w./\\-]{1,200}\.\w{1,4}:(?:\d{1,12}:)?)`;
const EDITOR_PREFIXES = new RegExp(String.raw`^(?:${PREFIX}\s*){1,4}`);
const NEXT_RECORD = new RegExp(String.raw` (?=(?:Line )?\d[\d,]{0,12}: ${DATE_TIME} +\d)`);
const TRAILING_NOTE = / (?:\/\/|\/\*|Line \d+:).*/;

/** Reads one line in any of logcat's usual formats. Null for anything else, such as `--------- beginning of main`. */
export function parseLogLine(line: string): LogRecord | null {
  const text = line.slice(0, MAX_READ_LENGTH).trim();
  const [, message = '', tag] = TAG_LAST.exec(text) ?? [];
  if (tag) return { stamp: null, tag, message: message.trim() };
  const time = TIME.exec(text);
  const rest = text.slice(time?.[0].length ?? 0);
  let match: RegExpExecArray | null = null;
  for (const layout of LAYOUTS) match ??= layout.exec(rest);
  if (time) match ??= WITHOUT_TAG.exec(rest);
  if (!match) return null;
  return { stamp: time && stampOf(time), tag: (match[1] ?? '').trimEnd(), message: (match[2] ?? '').trim() };
}

function stampOf([, dateTime, seconds, ms]: RegExpExecArray): Stamp | null {
  return dateTime ? parseStamp(dateTime) : epochStamp(Number(seconds) * 1000 + Number(ms));
}

/** Reads a line copied from an editor's search results or from grep: behind prefixes, run together, or annotated. */
export function parsePastedLine(line: string): LogRecord[] {
  return line
    .slice(0, MAX_READ_LENGTH)
    .trim()
    .replace(EDITOR_PREFIXES, '')
    .split(NEXT_RECORD)
    .flatMap((piece) => parseLogLine(piece.replace(EDITOR_PREFIXES, '').replace(TRAILING_NOTE, '')) ?? []);
}

/** Reads the first line of a record in the `long` format: `[ 03-14 01:02:03.456  1500: 1620 I/device_idle ]`. */
export function parseLongHeader(line: string): LogRecord | null {
  const [, inside = ''] = /^\s*\[ (.{1,200}) \]\s*$/.exec(line) ?? [];
  const time = TIME.exec(inside.trimStart());
  const tag = / [VDIWEFA]\/(.+)$/.exec(inside)?.[1];
  return time && tag ? { stamp: stampOf(time), tag: tag.trimEnd(), message: '' } : null;
}
