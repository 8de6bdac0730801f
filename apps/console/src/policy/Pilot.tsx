import type { Schemas } from '#client';
import { describeOutcome, nameOfTime, type PilotSide } from '#rules';
import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { AdoptionBar } from '../adoption/AdoptionBar.js';
import { client } from '../api/client.js';
import { useApi } from '../api/queries.js';
import { describeScope, routesOf } from '../scopes/scope.js';
import { Action } from '../ui/Action.js';
import { DataTable, type Column } from '../ui/DataTable.js';
import { Note } from '../ui/Facts.js';
import { countOf, formatCount, formatShare, formatTime } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Panel } from '../ui/Panel.js';
import { Tag } from '../ui/Tag.js';
import { Changes } from './Changes.js';
import { draftOf, ifStill } from './draft.js';
import { PercentInput } from './PercentInput.js';

type Policy = Schemas['Policy'];

interface Row {
  name: string;
  of: (side: PilotSide) => ReactNode;
  difference?: ReactNode;
}

const COLUMNS: Column<Row>[] = [
  { header: 'Measure', cell: ({ name }) => name },
  { header: 'Pilot', cell: ({ of }) => of('pilot') },
  { header: 'The rest', cell: ({ of }) => of('rest') },
  { header: 'Difference', cell: ({ difference = '' }) => difference },
];

function routeOf(policy: Policy) {
  const { base, path } = routesOf(policy);
  return { route: `${base}/policy/pilot` as '/v1/groups/{name}/policy/pilot', path };
}

function withNote(value: string, note: string) {
  return (
    <>
      {value}
      <Note>{note}</Note>
    </>
  );
}

function rowsOf(answer: Schemas['Pilot']): Row[] {
  const counted = (name: string, field: 'silent' | 'neverHeard'): Row => ({
    name,
    of: (side) => {
      const { [field]: count, devices } = answer[side];
      return count === 0 ? '0' : withNote(formatCount(count), formatShare(count, devices));
    },
  });
  return [
    { name: 'Devices', of: (side) => formatCount(answer[side].devices) },
    { name: 'Adoption', of: (side) => <AdoptionBar scope={answer} counts={answer[side].adoption} filter={{ side }} /> },
    ...answer.times.map((time): Row => ({
      name: nameOfTime(time),
      of: (side) => {
        const { share, devices } = time[side];
        return share === null ? null : withNote(formatShare(share), countOf(devices, 'device'));
      },
      difference: (
        <Tag tone={['higher', 'lower'].includes(time.outcome) ? 'accent' : 'quiet'}>{describeOutcome(time)}</Tag>
      ),
    })),
    counted('Silent', 'silent'),
    counted('Never heard', 'neverHeard'),
  ];
}

/** `rest` is what the devices outside the pilot keep. */
export function Pilot({ policy, rest }: { policy: Policy; rest: NonNullable<Policy['rest']> }) {
  const { route, path } = routeOf(policy);
  const query = useApi(route, { path, pace: 'slow' });
  const headers = ifStill(policy.revision);
  const actions = (
    <>
      <Action
        label="Go back"
        title={`End the pilot of ${describeScope(policy)}?`}
        done="Pilot ended"
        run={() => client.delete(route, { path, headers })}
      >
        <Text>Its devices get the policy that the rest have kept.</Text>
        <Changes before={draftOf(policy)} after={draftOf(rest)} />
      </Action>
      <Action
        label="Widen"
        look="primary"
        title={`Widen the pilot of ${describeScope(policy)}?`}
        done="Pilot widened"
        run={({ percent }) => client.patch(route, { path, headers, body: { percent: Number(percent) } })}
      >
        <Changes before={draftOf(rest)} after={draftOf(policy)} />
        <PercentInput
          defaultValue={Math.min(2 * policy.percent || 10, 100)}
          description={`Now ${policy.percent}%. The devices that have it keep it. At 100% it is the policy of all.`}
        />
      </Action>
    </>
  );
  const since = query.data ? ` Times are since ${formatTime(query.data.from)}.` : '';
  return (
    <Panel
      title="Pilot"
      description={`${policy.percent}% of ${describeScope(policy)} get revision ${policy.revision}, and the rest keep the policy before.${since}`}
      actions={actions}
      flush
    >
      <Loaded query={query} height={300}>
        {(answer) => (
          <>
            <DataTable
              label="The pilot and the rest"
              rows={rowsOf(answer)}
              columns={COLUMNS}
              rowKey={({ name }) => name}
            />
            <Text size="xs" c="dimmed" px="md" py="xs">
              {answer.warnings.join(' ')}
            </Text>
          </>
        )}
      </Loaded>
    </Panel>
  );
}
