import { MAX_CONSTANT_KEYS } from '#contract';
import type { DozeMode } from '#doze';
import { MAX_RECORD_MS } from '../input/index.js';
import {
  detached,
  PackageCollector,
  parseDuration,
  readText,
  TIERS,
  type LineReader,
  type PackageLists,
  type Reading,
  type Tier,
} from '../text/index.js';
import { NO_FIELDS, readFields, type DumpFields } from './fields.js';

const IDLING_MODES = {
  normal: 'none',
  'light-idle': 'light',
  'light-maint': 'maintenance',
  'deep-idle': 'deep',
  'deep-maint': 'maintenance',
} as const;

export interface IdlingEntry {
  label: keyof typeof IDLING_MODES;
  mode: DozeMode;
  /** How long before the dump. */
  agoMs: number;
  reason: string | null;
}

export interface Dump extends DumpFields, Reading {
  /** The constants in force, a vendor's own among them. Durations are milliseconds. */
  constants: Record<string, number | boolean> | null;
  whitelist: PackageLists | null;
  temporary: { appId: number; remainingMs: number }[];
  /** Oldest first. */
  idlingHistory: IdlingEntry[];
  /** For a dump taken in idle, how long until the timer that opens the next maintenance window. */
  nextWindowInMs: number | null;
}

type Section = Tier | 'settings' | 'temporary' | 'ignored';

/** Android keeps 100 entries of history; the bound is for files that are not what they seem. */
const MAX_ROWS = 10_000;
const MAX_READ_LENGTH = 1000;

/** What `dumpsys` itself prints above a service's output. */
const PREAMBLE = /^(?:DUMP OF SERVICE |Service host process PID:|Threads in use:|Client PIDs:|-{6})/;
const SETTING = /^([a-z][a-z\d_]{0,99})(?: ?= ?|: )(\S+)$/;
/** A duration as people retype it, without the units that are zero. */
const SHORT_DURATION = /^\+[\ddhm]*\d[dhms]$/;
export const IDLING_LABEL = new RegExp(String.raw`^\s*(${Object.keys(IDLING_MODES).join('|')}): `);
const IDLING_ROW = new RegExp(String.raw`${IDLING_LABEL.source} *(\S+)(?: \((.{0,40})[^)]*\))?$`);

function sectionOf(heading: string): Section {
  const name = heading.toLowerCase().replace('allowlist', 'whitelist');
  if (name === 'settings:') return 'settings';
  if (name === 'whitelist (except idle) system apps:') return 'exceptIdle';
  if (name === 'whitelist system apps:') return 'system';
  if (name === 'removed from whitelist system apps:') return 'removedFromSystem';
  if (name === 'whitelist user apps:') return 'user';
  return name === 'temp whitelist schedule:' ? 'temporary' : 'ignored';
}

function settingValue(text: string): number | boolean | null {
  if (text === 'true' || text === 'false') return text === 'true';
  const number = /^(-?\d{1,19}(?:\.\d+)?(?:E-?\d{1,2})?)m?$/.exec(text)?.[1];
  if (number !== undefined) return Number(number);
  return parseDuration(SHORT_DURATION.test(text) ? `${text}0ms` : text);
}

function nextWindowOf(fields: DumpFields): number | null {
  const mode = modeOfDump(fields);
  if (mode === 'deep') return fields.deepTimerMs;
  return mode === 'light' ? (fields.lightWindowTimerMs ?? fields.lightTimerMs) : null;
}

/** Reads the output of `dumpsys deviceidle`. */
export class DumpReader implements LineReader<Dump> {
  // An excerpt may start below the first heading.
  private section: Section = 'settings';
  private readonly fields = { ...NO_FIELDS };
  private readonly constants = new Map<string, number | boolean>();
  private readonly packages = new PackageCollector();
  private readonly temporary: Dump['temporary'] = [];
  private readonly idlingHistory: IdlingEntry[] = [];
  private isPastLists = false;
  skippedLines = 0;

  read(line: string, whole = true): void {
    const text = line.slice(0, MAX_READ_LENGTH).trim();
    // A name or a number that is cut short would still read as one.
    if (!whole && !/(?:ms|\)|true|false|ACTIVE|mLightState=\w+| = \S+)$/.test(text)) return;
    if (PREAMBLE.test(text)) return;
    if (text.endsWith(':')) {
      this.section = sectionOf(text);
      this.isPastLists ||= text.endsWith('app ids:');
    } else if (readFields(text, this.fields)) {
      this.section = 'ignored';
      this.isPastLists = true;
    } else if (!this.readIdlingRow(text) && !this.readRow(text)) {
      this.skippedLines += 1;
    }
  }

  finish(): Dump {
    const { fields, constants, packages, temporary, idlingHistory, skippedLines } = this;
    return {
      ...fields,
      constants: constants.size > 0 ? Object.fromEntries(constants) : null,
      // An empty list has no heading, so a tier is known to be empty only once the dump has gone past its place.
      whitelist: packages.isEmpty ? null : packages.lists(this.isPastLists ? TIERS : []),
      temporary,
      idlingHistory,
      nextWindowInMs: nextWindowOf(fields),
      partial: fields.deep === null,
      skippedLines,
    };
  }

  private readIdlingRow(text: string): boolean {
    const [, name, time = '', reason] = IDLING_ROW.exec(text) ?? [];
    const timeMs = parseDuration(time);
    if (timeMs === null || Math.abs(timeMs) > MAX_RECORD_MS || this.idlingHistory.length >= MAX_ROWS) return false;
    const label = name as IdlingEntry['label'];
    const mode = IDLING_MODES[label];
    this.idlingHistory.push({ label, mode, agoMs: Math.abs(timeMs), reason: reason ? detached(reason) : null });
    return true;
  }

  private readRow(text: string): boolean {
    switch (this.section) {
      case 'ignored':
        return true;
      case 'settings':
        return this.readSetting(text);
      case 'temporary':
        return this.readTemporary(text);
      default:
        return this.packages.add(this.section, text);
    }
  }

  private readSetting(text: string): boolean {
    const [, key = '', printed = ''] = SETTING.exec(text) ?? [];
    const value = settingValue(printed);
    if (value === null || this.constants.size >= MAX_CONSTANT_KEYS) return false;
    this.constants.set(detached(key), value);
    return true;
  }

  private readTemporary(text: string): boolean {
    const [, appId, left = ''] = /^UID=(\d+): (\S+)/.exec(text) ?? [];
    const remainingMs = parseDuration(left);
    if (remainingMs === null || this.temporary.length >= MAX_ROWS) return false;
    this.temporary.push({ appId: Number(appId), remainingMs });
    return true;
  }
}

/** A result that is `partial` has no state: the text was cut off, or is an error message in place of a dump. */
export function parseDump(text: string): Dump {
  return readText(new DumpReader(), text);
}

export function modeOfDump({ deep, light }: DumpFields): DozeMode | null {
  if (deep === null) return null;
  if (deep === 'IDLE') return 'deep';
  if (light === 'IDLE' || light === 'WAITING_FOR_NETWORK') return 'light';
  return deep === 'IDLE_MAINTENANCE' || light === 'IDLE_MAINTENANCE' ? 'maintenance' : 'none';
}
