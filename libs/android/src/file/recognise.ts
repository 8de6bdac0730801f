import type { FileKind } from '#contract';
import { DEEP_STATES, isConstantKey } from '#doze';
import { DUMPSTATE_LINE, SECTION_START } from '../bugreport/index.js';
import { isConstantsLine } from '../constants/index.js';
import { LISTING_ROW, SYSTEM_ROW } from '../deviceidle/index.js';
import { CHECKIN_LINE, HISTORY_HEADER, OFFSET_RECORD, STAMPED_RECORD } from '../history/index.js';
import { UnreadableFile } from '../input/index.js';
import { parseLogLine, parseLongHeader, parsePastedLine } from '../logcat/index.js';

/** A line shows its kind well within this. */
export const MAX_SAMPLE_LENGTH = 8192;

const DUMP_LINE = new RegExp(
  String.raw`^\s*(?:Idling history:|Whitelist .{0,20}(?:system|user) apps:|m(?:Light|Deep)Enabled=|mSigMotionActive=|` +
    String.raw`mState=(?:${DEEP_STATES.join('|')}) +mLightState=|(?:light|deep)-(?:idle|maint): -\d)`,
);

const isDumpLine = (line: string): boolean =>
  DUMP_LINE.test(line) || isConstantKey(/^\s*(\w+)=\+[\ddhms]+ms\s*$/.exec(line)?.[1] ?? '');

const isLogLine = (line: string): boolean =>
  Boolean(parseLogLine(line)?.tag ?? parseLongHeader(line) ?? parsePastedLine(line)[0]?.tag);

/** From the most telling sign to the least: a bugreport holds all the others, and a log can quote any of them. */
const SIGNS: [FileKind, (line: string) => boolean][] = [
  ['bugreport', (line) => DUMPSTATE_LINE.test(line) || line.startsWith('Currently running services:')],
  ['batterystats', (line) => HISTORY_HEADER.test(line) || OFFSET_RECORD.test(line)],
  ['batterystats-checkin', (line) => CHECKIN_LINE.test(line)],
  ['dumpsys-deviceidle', isDumpLine],
  ['whitelist', (line) => LISTING_ROW.test(line)],
  ['config-xml', (line) => /^\s*<(?:\?xml|!DOCTYPE|(?:config|permissions)(?:[\s/>]|$))/i.test(line)],
  ['logcat', isLogLine],
  ['batterystats', (line) => STAMPED_RECORD.test(line)],
  ['constants', isConstantsLine],
  ['whitelist', (line) => SYSTEM_ROW.test(line)],
];

/** Tells a file's kind from some of its lines. */
export function recognise(lines: readonly string[]): FileKind | null {
  if (lines.filter((line) => SECTION_START.test(line)).length > 1) return 'bugreport';
  return SIGNS.find(([, isSign]) => lines.some(isSign))?.[0] ?? null;
}

const PROMPTS = [
  // PowerShell and cmd.exe
  /^(?:PS [^>]{0,200}|[A-Za-z]:\\[^>]{0,200})>/,
  // `$ `, or `me@host ~ % `
  /^(?:\S{0,100}[@:]\S{0,200}(?: \S{1,100})? ?)?[$%] /,
  // `me@host:~$`, or a device's own `slate:/ #`
  /^\S{1,100}[@:]\S{0,200} ?[$#]/,
  /^[❯➜] /,
  // The command with no prompt, adb's notice that it has started its server, and a fence of Markdown
  /^(?:>? ?adb |\* daemon |```)/,
];

/** What a terminal, or a page that quotes one, puts around a command's output. */
export function isPrompt(line: string): boolean {
  return PROMPTS.some((prompt) => prompt.test(line)) && !isConstantsLine(line);
}

/** No error message is this long, so in a longer file the same words are only quoted. */
const MAX_FAILURE_LINES = 50;

const FAILURES: [pattern: RegExp, cause: string][] = [
  [/no devices|device .{0,100}not found|device offline|waiting for device/i, 'adb found no device'],
  [/unauthorized/i, 'the device had not authorised adb'],
  [/more than one device/i, 'adb found several devices, so it needs -s SERIAL'],
  [/Can't find service/i, 'the device has no such service; check its name, and that it runs Android 6 or later'],
  [/Permission Denial|Permission denied|SecurityException/i, 'permission was denied'],
  [/not recognized as|(?:command|inaccessible or|:) not found/i, 'the command was not found'],
  [/^(?:adb(?:\.exe)? ?:|error:|cmd: |Unknown (?:command|option)|Exception|\*\*\* SERVICE)/i, 'the command failed'],
];

/** Says why lines of no known kind are refused. It quotes none of them, since they could be anything. */
export function refusalOf(lines: readonly string[]): UnreadableFile {
  const says = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line));
  if (lines.length === 0) return new UnreadableFile('The file is empty, or holds only the command that was typed.');
  const cause = lines.length < MAX_FAILURE_LINES ? FAILURES.find(([pattern]) => says(pattern))?.[1] : undefined;
  if (cause) return new UnreadableFile(`The file holds an error message in place of a device's output: ${cause}.`);
  if (lines.length === 1 && says(/^null\s*$/)) {
    return new UnreadableFile('The file says only "null", which is what a device prints when no constants are set.');
  }
  if (says(/^Statistics since last charge/)) {
    return new UnreadableFile('These battery statistics have no history. Save `dumpsys batterystats --history`.');
  }
  return new UnreadableFile(
    `This is ${says(/\0/) ? 'binary data, and ' : ''}not a bugreport, Battery History, logcat, \`dumpsys deviceidle\`, ` +
      'whitelist listing, constants, deviceidle.xml or sysconfig file.',
  );
}
