// The flags that point a command at one entry of a policy's schedule.

import type { Schemas } from '#client';
import { describeHours, type Hours, phaseAt, readClock, readDays, readHours } from '#rules';
import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { localZone, UsageError } from '../common/index.js';

type Entry = Schemas['ScheduleEntry'];

export interface HoursOptions {
  hours?: { from: string; to: string };
  days?: string;
  tz?: string;
}

function parseHours(text: string): { from: string; to: string } {
  const clocks = text
    .split(/-|–|\bto\b/)
    .map((part) => readClock(/^\s*\d+\s*$/.test(part) ? `${part.trim()}:00` : part));
  const [from, to] = clocks;
  if (from && to && clocks.length === 2) return { from, to };
  throw new InvalidArgumentError('It must be two local times, such as 22:00-06:00.');
}

export const hoursOption = (description: string) => new Option('--hours <from-to>', description).argParser(parseHours);
export const daysOption = () =>
  new Option('--days <days>', 'the days on which those hours begin, such as weekdays, sat,sun or mon-thu');
export const hoursZoneOption = () => new Option('--tz <zone>', 'the time zone of those hours, such as Europe/Oslo');

/** The entry that the flags name, if there is one. Days and zone may be left out while only one entry fits. */
export function findEntry(schedule: readonly Entry[] = [], { hours, days, tz }: HoursOptions): Entry | undefined {
  if (!hours && (days ?? tz) !== undefined)
    throw new UsageError('--days and --tz go with --hours. Whole days are --hours 00:00-24:00.');
  const found = schedule.filter(
    (entry) =>
      entry.from === hours?.from &&
      entry.to === hours.to &&
      (days === undefined || entry.days.join() === readDays(days)?.join()) &&
      (tz === undefined || entry.tz.toLowerCase() === tz.toLowerCase()),
  );
  if (found.length <= 1) return found[0];
  throw new UsageError(`Say with --days or --tz which is meant: ${found.map(describeHours).join(', or ')}.`);
}

export function requireEntry(schedule: readonly Entry[] | undefined, options: HoursOptions): Entry {
  const entry = findEntry(schedule, options);
  if (entry) return entry;
  const known = schedule ? `It has ${schedule.map(describeHours).join(', and ')}.` : 'It has no schedule of its own.';
  throw new UsageError(`The policy has no such hours. ${known}`);
}

/** The hours of the entry that the flags name, or of a new one. That takes the schedule's zone if it has just one. */
export function hoursOf(schedule: readonly Entry[] = [], options: HoursOptions): Hours | undefined {
  const entry = findEntry(schedule, options);
  if (!options.hours) return undefined;
  const zones = new Set(schedule.map(({ tz }) => tz));
  const tz = options.tz ?? (zones.size === 1 ? schedule[0]?.tz : undefined);
  const written = entry ?? (tz === undefined ? undefined : { ...options.hours, days: options.days, tz });
  if (!written)
    throw new UsageError(`Say with --tz where these hours are local. This machine has --tz ${localZone()}.`);
  const { hours, errors } = readHours(written);
  if (!hours) throw new UsageError(errors.map(({ message }) => message).join('\n'));
  return hours;
}

/** A schedule with these settings for the hours: in place of the entry that has them, or else last, where they win. */
export function withEntry<Settings>(schedule: readonly Entry[] = [], hours: Hours, settings: Settings) {
  const index = schedule.findIndex((entry) => describeHours(entry) === describeHours(hours));
  const written = { ...hours, ...settings };
  return index < 0 ? [...schedule, written] : schedule.map((entry, place) => (place === index ? written : entry));
}

/** Now if the hours are in force, and otherwise when they next begin. */
export function nextTimeIn(hours: Hours): string {
  const { entries, untilMs } = phaseAt([hours], Date.now());
  return new Date(entries.length > 0 ? Date.now() : untilMs).toISOString();
}
