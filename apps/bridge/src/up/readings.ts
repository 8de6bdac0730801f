// Questions to a device. None of them changes it or the record.

import { parseDump, parseWhitelistListing, sortedLists, type SortedLists } from '#android';
import {
  parseClock,
  parseIdentity,
  parseRestricted,
  parseUptime,
  READ_CLOCK,
  READ_DUMP,
  READ_PROPERTIES,
  READ_RESTRICTED,
  READ_UPTIME,
  READ_WHITELIST,
  type Identity,
} from '#android/shell';
import { OLDEST_API } from '#doze';
import type { Link } from '../devices/link.js';
import type { ClockReading } from './clock.js';
import type { Sight } from './sight.js';

export class NoDozeError extends Error {}

function unexpected(command: string, output: string): Error {
  const [firstLine] = output.trim().split('\n', 1);
  return new Error(`"${command}" gave no whole answer: ${firstLine?.slice(0, 200) || 'it printed nothing'}`);
}

export async function readIdentity(link: Link): Promise<Identity> {
  const output = await link.read(READ_PROPERTIES);
  const identity = parseIdentity(output);
  if (!identity) throw unexpected(READ_PROPERTIES, output);
  if (identity.api < OLDEST_API)
    throw new NoDozeError(`API ${identity.api} has no Doze, which came with ${OLDEST_API}`);
  return identity;
}

/** Apps that are on no list are none of the service's business. */
async function readRestricted(link: Link, { system, exceptIdle, user }: SortedLists): Promise<string[] | undefined> {
  const listed = new Set([...system, ...exceptIdle, ...user]);
  const names = parseRestricted(await link.read(READ_RESTRICTED));
  return names ? [...new Set(names)].filter((name) => listed.has(name)).sort() : undefined;
}

export async function readSight(link: Link, identity: Identity): Promise<Sight> {
  const output = await link.read(READ_DUMP);
  const dump = parseDump(output);
  if (dump.partial) throw unexpected(READ_DUMP, output);
  const lists = sortedLists(dump.whitelist ?? parseWhitelistListing(await link.read(READ_WHITELIST)) ?? {});
  return { identity, dump, lists, restricted: identity.api >= 28 ? await readRestricted(link, lists) : undefined };
}

export async function readClock(link: Link): Promise<ClockReading | null> {
  for (const command of READ_CLOCK) {
    const askedAt = Date.now();
    const clock = parseClock(await link.read(command));
    if (clock) return { ...clock, askedAt, answeredAt: Date.now() };
  }
  return null;
}

export async function readBootTime(link: Link): Promise<number | null> {
  const askedAt = Date.now();
  const uptimeMs = parseUptime(await link.read(READ_UPTIME));
  return uptimeMs === null ? null : askedAt - uptimeMs;
}
