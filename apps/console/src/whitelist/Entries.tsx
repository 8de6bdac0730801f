import type { Schemas } from '#client';
import { plainLabel } from '#rules';
import { Text } from '@mantine/core';
import { ListChecks } from 'lucide-react';
import { AdoptionBar, useAdoption } from '../adoption/AdoptionBar.js';
import { usePages } from '../api/queries.js';
import { Editing } from '../scopes/Editing.js';
import { describeScope, routesOf, useScope, type Scope } from '../scopes/scope.js';
import { ScopeTag } from '../scopes/ScopeTag.js';
import { useAddress } from '../ui/address.js';
import { PagedTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { Note } from '../ui/Facts.js';
import { ChoiceFilter } from '../ui/filters.js';
import { Panel } from '../ui/Panel.js';
import { Status } from '../ui/Tag.js';
import { Time } from '../ui/Time.js';
import { PutEntry, RemoveEntry, TIER_EFFECTS } from './EntryActions.js';

type Entry = Schemas['WhitelistEntry'];

const VIEWS = [
  { value: 'effective', label: 'All that apply' },
  { value: 'own', label: 'Set here only' },
];

const COLUMNS: Column<Entry>[] = [
  {
    header: 'Package',
    cell: (entry) => (
      <Text size="sm" fw={500}>
        {entry.package}
      </Text>
    ),
  },
  {
    header: 'Tier',
    cell: ({ tier }) => (
      <span title={TIER_EFFECTS[tier]} style={{ whiteSpace: 'nowrap' }}>
        {plainLabel(tier)}
      </span>
    ),
  },
  { header: 'Comes from', cell: ({ scope, scopeName }) => <ScopeTag scope={scope} scopeName={scopeName} /> },
  { header: 'Reason', cell: ({ reason }) => reason, minor: true },
  { header: 'Set', cell: ({ since }) => <Time at={since} />, minor: true },
  { header: 'Expires', cell: ({ expiresAt }) => (expiresAt ? <Time at={expiresAt} /> : 'Never') },
];

const ON_DEVICE: Column<Entry> = {
  header: 'On the device',
  cell: ({ status, detail }) =>
    status && (
      <>
        <Status word={status} />
        <Note>{detail}</Note>
      </>
    ),
};

export function Entries({ scope }: { scope: Scope }) {
  const view = useAddress().choice('view', ['own']) ?? 'effective';
  const { base, path } = routesOf(scope);
  const pages = usePages(`${base}/whitelist`, { path, query: { view }, keep: false });
  const adoption = useAdoption(scope, scope.scope !== 'device');
  const onDevices: Column<Entry> = {
    header: 'On the devices',
    cell: ({ package: name }) => {
      const counts = adoption.data?.whitelist.find((entry) => entry.package === name);
      if (adoption.isPending || adoption.isError) return <Note>{adoption.error?.message ?? 'Counting…'}</Note>;
      return counts && <AdoptionBar scope={scope} counts={counts} filter={{ package: name }} />;
    },
  };
  const actions = (
    <>
      {scope.scope !== 'fleet' && (
        <ChoiceFilter name="view" label="Entries shown" choices={VIEWS} fallback="effective" />
      )}
      <PutEntry scope={scope} />
    </>
  );
  return (
    <Panel title="Wanted" description={`The whitelist of ${describeScope(scope)}`} actions={actions} flush>
      <PagedTable
        label="Whitelist entries"
        pages={pages}
        columns={[...COLUMNS, scope.scope === 'device' ? ON_DEVICE : onDevices]}
        rowKey={(entry) => entry.package}
        actions={(entry) => (
          <>
            <PutEntry scope={scope} entry={entry} />
            {entry.scope === scope.scope && <RemoveEntry entry={entry} />}
          </>
        )}
        empty={
          <Empty icon={ListChecks} title="No entries">
            An app on the whitelist keeps its network and wake locks while a device dozes.
          </Empty>
        }
      />
    </Panel>
  );
}

export default function EntriesOfChosenScope() {
  const [scope] = useScope();
  return (
    <Editing scope={scope}>
      <Entries scope={scope} />
    </Editing>
  );
}
