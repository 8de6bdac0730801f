// Each parser gives null for what is not the answer that it expects, such as an error message.

import { isPackageName, parseProperty } from '../text/index.js';

export interface Identity {
  api: number;
  model: string | undefined;
  manufacturer: string | undefined;
  watch: boolean;
  /** The serial that it was made with, which stays the same however adb reaches it. */
  ownSerial: string | undefined;
}

/** What emulators and unfinished builds have in place of a serial, many devices alike. */
const PLACEHOLDER_SERIAL = /^(?:|unknown|null|(.)\1*|0?1234567890?(?:abcdef)?|emulator.*)$/i;

export function parseIdentity(output: string): Identity | null {
  const rows = output.split('\n').flatMap((line) => parseProperty(line) ?? []);
  const properties = new Map(rows.map(({ name, value }) => [name, value.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '')]));
  const level = properties.get('ro.build.version.sdk') ?? '';
  if (!/^\d{1,3}$/.test(level)) return null;
  return {
    api: Number(level),
    model: properties.get('ro.product.model') || undefined,
    manufacturer: properties.get('ro.product.manufacturer') || undefined,
    watch: properties.get('ro.build.characteristics')?.split(',').includes('watch') ?? false,
    ownSerial: ['ro.serialno', 'ro.boot.serialno']
      .map((name) => properties.get(name)?.trim() ?? '')
      .find((serial) => !PLACEHOLDER_SERIAL.test(serial)),
  };
}

/** The clock read at least `epochMs`, and less than `resolutionMs` more. */
export function parseClock(output: string): { epochMs: number; resolutionMs: number } | null {
  const [, seconds, ms] = /^(\d{1,11})(?:\.(\d{3})\d*)?$/.exec(output.trim()) ?? [];
  if (seconds === undefined) return null;
  return { epochMs: Number(seconds) * 1000 + Number(ms ?? 0), resolutionMs: ms === undefined ? 1000 : 1 };
}

/** How far local time is ahead of UTC, in milliseconds. */
export function parseZone(output: string): number | null {
  const [, sign, hours, minutes] = /^([+-])(\d\d)(\d\d)$/.exec(output.trim()) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000 : null;
}

/** The apps that are restricted in the background. Android prints nothing if every app that has the setting is allowed. */
export function parseRestricted(output: string): string[] | null {
  const text = output.trim();
  if (text === '' || text === 'No operations.') return [];
  const names = text.split(/\s*\n\s*/);
  return names.every(isPackageName) ? names : null;
}

export function parseBootId(output: string): string | null {
  return /^[\da-f-]{36}$/.exec(output.trim())?.[0] ?? null;
}

/** Milliseconds since boot. */
export function parseUptime(output: string): number | null {
  const seconds = /^(\d+\.\d+) /.exec(output)?.[1];
  return seconds === undefined ? null : Math.round(Number(seconds) * 1000);
}

/** `frozen`: the readings were set from the shell, and no longer follow the hardware. */
export function parseBattery(output: string): { powered: boolean; frozen: boolean } | null {
  if (!/^\s*USB powered: /m.test(output)) return null;
  return { powered: /^\s*\w+ powered: true/m.test(output), frozen: output.includes('UPDATES STOPPED') };
}
