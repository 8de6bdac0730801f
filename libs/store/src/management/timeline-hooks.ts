// What the timelines call of management.

import type { Profile, TimelineEvent } from '#timeline';
import type { Sql } from '../database/index.js';
import type { DeviceUpdate } from '../timelines/index.js';
import { isReport, saveReports } from './reports/lists.js';

export { inheritedEvents, inheritOlderPolicy } from './policy/inheritance.js';

function namesSettings({ constants, deepEnabled, lightEnabled }: Profile): boolean {
  return (constants ?? deepEnabled ?? lightEnabled) !== undefined;
}

/** Called in the transaction that stored `updates[].update.newEvents`, with the devices locked. */
export async function onEventsStored(sql: Sql, updates: readonly DeviceUpdate[]): Promise<void> {
  const reporting = updates.filter(({ update }) =>
    update.newEvents.some((event) => (event.body.type === 'profile' ? namesSettings(event.body) : isReport(event))),
  );
  if (reporting.length === 0) return;
  await saveReports(
    sql,
    reporting.map(({ state, update }) => ({
      id: state.id,
      key: state.key,
      reports: (update.newEvents as TimelineEvent[]).filter(isReport),
    })),
  );
}
