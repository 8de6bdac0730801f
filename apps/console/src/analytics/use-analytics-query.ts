import { DAY_MS } from '#rules';
import { useState } from 'react';
import { filtersOf, useScope } from '../scopes/scope.js';
import { useAddress } from '../ui/address.js';
import { TIME_ZONE } from '../ui/format.js';
import { usePeriod } from '../ui/period.js';
import { queryPeriod, type Interval } from './series.js';

export const DEFAULT_PERIOD = '7d';

/** The period and the devices that the page's address names, as a query. */
export function useAnalyticsQuery() {
  const { group, deviceId } = filtersOf(useScope()[0]);
  // An answer stands still while it is read: over a large fleet, each new end of the period is a costly query.
  const [openedAtMs] = useState(Date.now);
  return { ...queryPeriod(usePeriod(DEFAULT_PERIOD), openedAtMs), group, device: deviceId };
}

/** How the page's address asks for the figures to be divided: over time, and by a property of the devices. */
export function useGrouping(): { interval: Interval; tz: string; by: string } {
  const address = useAddress();
  const short = usePeriod(DEFAULT_PERIOD).lengthMs <= 7 * DAY_MS;
  return {
    interval: address.choice('interval', ['hour', 'day']) ?? (short ? 'hour' : 'day'),
    tz: TIME_ZONE,
    by: address.get('by') ?? 'group',
  };
}
