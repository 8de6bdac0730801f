import type { Schemas } from '#client';
import { Text } from '@mantine/core';
import { Zap } from 'lucide-react';
import { client } from '../../api/client.js';
import { usePages } from '../../api/queries.js';
import { Reach } from '../../scopes/Reach.js';
import { ScopeTag } from '../../scopes/ScopeTag.js';
import { Action } from '../../ui/Action.js';
import { PagedTable, type Column } from '../../ui/DataTable.js';
import { Empty } from '../../ui/Empty.js';
import { Note } from '../../ui/Facts.js';
import { countOf, formatCount, formatLength } from '../../ui/format.js';
import { Panel } from '../../ui/Panel.js';
import { Status } from '../../ui/Tag.js';
import { Time } from '../../ui/Time.js';
import { Toggle } from '../Toggle.js';
import { CONDITIONS, CreateTrigger, EditTrigger } from './TriggerForms.js';

type Trigger = Schemas['Trigger'];

function describe({ when, forMs, once, cooldownMs, maxDevicesPerHour }: Trigger) {
  const limits = [
    once && 'once for each device',
    cooldownMs > 0 && `${formatLength(cooldownMs)} between calls for a device`,
    maxDevicesPerHour !== null && `at most ${countOf(maxDevicesPerHour, 'device')} an hour`,
  ];
  return (
    <>
      {CONDITIONS[when]} {forMs !== null && `for ${formatLength(forMs)}`}
      <Note>{limits.filter(Boolean).join('; ')}</Note>
    </>
  );
}

const COLUMNS: Column<Trigger>[] = [
  { header: 'Name', cell: ({ name }) => name },
  { header: 'When a device', cell: describe, prose: true },
  { header: 'Scope', cell: ({ scope, scopeName }) => <ScopeTag scope={scope} scopeName={scopeName} /> },
  { header: 'Status', cell: ({ enabled }) => <Status word={enabled ? 'enabled' : 'disabled'} /> },
  { header: 'Fired', cell: ({ fired }) => formatCount(fired), numeric: true, minor: true },
  { header: 'Last fired', cell: ({ lastFiredAt }) => <Time at={lastFiredAt} />, numeric: true, minor: true },
];

function actionsOf(trigger: Trigger) {
  const path = { triggerId: trigger.id };
  return (
    <>
      <EditTrigger trigger={trigger} />
      <Toggle
        noun="trigger"
        subject={trigger}
        setEnabled={(enabled) => client.patch('/v1/triggers/{triggerId}', { path, body: { enabled } })}
      />
      <Action
        label="Delete"
        look="row"
        title={`Delete ${trigger.name}?`}
        destructive
        done="Trigger deleted"
        run={() => client.delete('/v1/triggers/{triggerId}', { path })}
      >
        <Text>It fires no more. Its webhook stays.</Text>
        <Reach scope={trigger} />
      </Action>
    </>
  );
}

export default function Triggers() {
  const pages = usePages('/v1/triggers');
  return (
    <Panel
      title="Triggers"
      description="Each calls a webhook when a device meets its condition"
      actions={<CreateTrigger />}
      flush
    >
      <PagedTable
        label="Triggers"
        pages={pages}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        actions={actionsOf}
        empty={
          <Empty icon={Zap} title="No triggers">
            One can start a silent reboot once a device has slept for an hour, or tell you when one is overdue.
          </Empty>
        }
      />
    </Panel>
  );
}
