import type { RequestBody, Schemas } from '#client';
import { describeTerritory, plainLabel } from '#rules';
import { Select, Text, TextInput } from '@mantine/core';
import { KeyRound, Plus } from 'lucide-react';
import { use, useState, type ReactNode } from 'react';
import { client } from '../api/client.js';
import { usePages } from '../api/queries.js';
import { parseLabels } from '../device/labels.js';
import { Reach } from '../scopes/Reach.js';
import { CallerContext, useTerritory } from '../session/caller.js';
import { Action } from '../ui/Action.js';
import { PagedTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { Note } from '../ui/Facts.js';
import type { Fields } from '../ui/Form.js';
import { Panel } from '../ui/Panel.js';
import { Tag } from '../ui/Tag.js';
import { DeviceLink } from '../ui/TextLink.js';
import { Time } from '../ui/Time.js';
import { Secret } from './Secret.js';
import { TerritoryFields } from './TerritoryFields.js';

type Role = RequestBody<'post', '/v1/keys'>['role'];

const ROLES: { value: Role; label: string }[] = [
  { value: 'viewer', label: 'Viewer: reads, and changes nothing' },
  { value: 'admin', label: 'Admin: does everything' },
  { value: 'ingest', label: 'Ingest: sends events for any device' },
  { value: 'bridge', label: 'Bridge: sends events and applies settings' },
  { value: 'device', label: 'Device: acts for one device' },
];

function subjectOf({ deviceId, group, enrolled, maxDevices, expiresAt, groups, labels }: Schemas['Key']): ReactNode {
  if (group === null && (groups ?? labels))
    return `Only ${describeTerritory([{ groups: groups ?? [], labels: labels ?? {} }])}`;
  if (group === null) return deviceId && <DeviceLink id={deviceId} />;
  return (
    <>
      {group}
      <Note>
        {enrolled} {maxDevices !== null && `of ${maxDevices} `}enrolled
        {expiresAt && (
          <>
            ; expiry <Time at={expiresAt} />
          </>
        )}
      </Note>
    </>
  );
}

const COLUMNS: Column<Schemas['Key']>[] = [
  { header: 'Name', cell: ({ name }) => name },
  { header: 'Role', cell: ({ role }) => <Tag tone={role === 'admin' ? 'accent' : 'quiet'}>{plainLabel(role)}</Tag> },
  { header: 'For', cell: subjectOf },
  { header: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

export default function Keys() {
  const pages = usePages('/v1/keys', { pace: 'slow' });
  return (
    <Panel
      title="Keys"
      description="The admin key of the service's settings is not among them"
      actions={<CreateKey />}
      flush
    >
      <PagedTable
        label="Keys"
        pages={pages}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        actions={(key) => <RevokeKey info={key} />}
        empty={
          <Empty icon={KeyRound} title="No keys">
            Give each person and each program a key of its own, so that the audit log can tell them apart.
          </Empty>
        }
      />
    </Panel>
  );
}

function CreateKey() {
  const [role, setRole] = useState<Role>('viewer');
  const [groups, setGroups] = useState<string[]>([]);
  // A limited admin's keys must lie within their own territory, so that is where the form begins.
  const [own] = useTerritory() ?? [];
  const canBeLimited = role === 'admin' || role === 'viewer';

  function create({ name = '', deviceId, labels }: Fields) {
    const limit = { groups: groups.length > 0 ? groups : null, labels: labels ? parseLabels(labels) : null };
    return client.post('/v1/keys', { body: { name, role, deviceId, ...(canBeLimited && limit) } });
  }

  return (
    <Action
      label="New key"
      look="primary"
      icon={Plus}
      title="New key"
      confirm="Create"
      onOpen={() => {
        setRole('viewer');
        setGroups([...(own?.groups ?? [])]);
      }}
      run={create}
      done={({ key }) => <Secret name="The key">{key}</Secret>}
    >
      <TextInput name="name" label="Name" placeholder="Who or what will use it" required data-autofocus />
      <Select<Role>
        label="Role"
        data={ROLES.filter(({ value }) => !own || (value !== 'ingest' && value !== 'bridge'))}
        value={role}
        onChange={(value) => value && setRole(value)}
      />
      {canBeLimited && <TerritoryFields groups={groups} onGroups={setGroups} labels={own?.labels ?? {}} />}
      {role === 'device' && <TextInput name="deviceId" label="Device id" required />}
    </Action>
  );
}

function lossOf({ role, deviceId, group }: Schemas['Key']): string {
  switch (role) {
    case 'admin':
      return 'Whoever uses it can no longer read or change anything. Their changes, and the keys that they made, stay.';
    case 'viewer':
      return 'Dashboards and consoles that use it can no longer read. No device is affected.';
    case 'ingest':
      return 'Events sent with it are refused, so every device that reports through it falls silent.';
    case 'bridge':
      return 'Every device on a bridge that uses it falls silent, and gets no more settings or commands.';
    case 'device':
      return `${deviceId} can no longer send events with it, or fetch its settings and commands.`;
    case 'enrolment':
      return `No more devices can enrol in ${group}. Those that have enrolled keep their own keys.`;
  }
}

function RevokeKey({ info }: { info: Schemas['Key'] }) {
  const { id, name, deviceId } = info;
  const own = use(CallerContext)?.id === id;
  return (
    <Action
      label="Revoke"
      look="row"
      title={`Revoke ${name}?`}
      destructive
      done="Key revoked"
      run={() => client.delete('/v1/keys/{keyId}', { path: { keyId: id } })}
    >
      <Text>
        {lossOf(info)} It takes up to 10 seconds, and cannot be undone.
        {own && <b> You are signed in with this key.</b>}
      </Text>
      {deviceId !== null && <Reach scope={{ scope: 'device', scopeName: deviceId }} />}
    </Action>
  );
}
