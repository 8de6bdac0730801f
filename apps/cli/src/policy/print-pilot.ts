import type { Client, Schemas } from '#client';
import { ADOPTION_STATUSES, describeOutcome, nameOfTime } from '#rules';
import {
  countOf,
  formatTime,
  note,
  print,
  printFields,
  printTable,
  routesOf,
  type ScopeOptions,
  showScope,
  warn,
} from '../common/index.js';
import { describeCounts } from '../desired/adoption.js';

export function pilotRouteOf(options: ScopeOptions) {
  const { base, path } = routesOf(options);
  return { route: `${base}/policy/pilot` as '/v1/groups/{name}/policy/pilot', path };
}

function showTime({ share, devices }: Schemas['PilotTime']['pilot']): string | null {
  return share === null ? null : `${(100 * share).toFixed(1)}% (n=${devices})`;
}

export function printPilot(answer: Schemas['Pilot']): void {
  const { pilot, rest } = answer;
  printFields({
    Scope: showScope(answer),
    Pilot: `revision ${answer.revision}, for ${answer.percent}%`,
    Since: formatTime(answer.from),
  });
  print();
  const counted = (name: string, of: (side: Schemas['PilotSide']) => number) => ({
    name,
    pilot: of(pilot),
    rest: of(rest),
    outcome: '',
  });
  const statuses = ADOPTION_STATUSES.filter((status) => pilot.adoption[status] + rest.adoption[status] > 0);
  const rows: { name: string; pilot: string | number | null; rest: string | number | null; outcome: string }[] = [
    counted('Devices', ({ devices }) => devices),
    ...statuses.map((status) => counted(`Policy ${status}`, ({ adoption }) => adoption[status])),
    counted('Silent', ({ silent }) => silent),
    counted('Never heard', ({ neverHeard }) => neverHeard),
    ...answer.times.map((time) => ({
      name: nameOfTime(time),
      pilot: showTime(time.pilot),
      rest: showTime(time.rest),
      outcome: describeOutcome(time),
    })),
  ];
  printTable(rows, [
    { header: '', value: (row) => row.name },
    { header: 'PILOT', value: (row) => row.pilot, align: 'right' },
    { header: 'REST', value: (row) => row.rest, align: 'right' },
    { header: 'DIFFERENCE', value: (row) => row.outcome },
  ]);
  for (const warning of answer.warnings) note(warning);
}

/** Says, after a change of a pilot, how many devices it has, and what they have themselves. */
export async function notePilot(client: Client, scope: ScopeOptions): Promise<void> {
  const { route, path } = pilotRouteOf(scope);
  const { pilot, rest } = await client.get(route, { path });
  note(
    `The model has it for ${pilot.devices.toLocaleString('en')} of ${countOf(pilot.devices + rest.devices, 'device')}.`,
  );
  if (pilot.devices === 0) return warn('no device falls within this share.');
  note(`The pilot, by the devices' own reports: ${describeCounts(pilot.adoption)}.`);
  note('`dozefleet policy pilot` compares it with the rest; `policy widen` and `policy back` end it.');
}
