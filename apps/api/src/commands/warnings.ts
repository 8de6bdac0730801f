// A sleeping device fetches a command in its next window, so whoever sends one that expires sooner is told.

import { toIso } from '#contract';

const REMEDY = 'Without an expiry of its own, a command outlasts the window.';

/** `windowAt` is the latest time at which the device's next window may open. */
export function warningsForOne(expiresAt: number, windowAt: number | null): string[] {
  if (windowAt === null || expiresAt > windowAt) return [];
  return [
    `The command may expire before the device's next window, which can be as late as ${toIso(windowAt)}. ${REMEDY}`,
  ];
}

/** `count` of the devices have their next window after the expiry, and the last of those is at `lastAt`. */
export function warningsForMany({ count, lastAt }: { count: number; lastAt: number }): string[] {
  if (count === 0) return [];
  const devices = count === 1 ? '1 device' : `${count} devices`;
  return [
    `The command expires before the next window of ${devices}, the last of which is at ${toIso(lastAt)}. ${REMEDY}`,
  ];
}
