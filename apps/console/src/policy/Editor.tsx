import type { Schemas } from '#client';
import { Alert, Button, Stack } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useRead } from '../api/queries.js';
import { describeScope, routesOf } from '../scopes/scope.js';
import { useCanEdit } from '../session/caller.js';
import { useAddress } from '../ui/address.js';
import { ChoiceFilter } from '../ui/filters.js';
import { countOf, formatCount } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Columns } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { ConstantFields } from './ConstantFields.js';
import { changesBetween, draftOf, type Draft } from './draft.js';
import { FlagFields } from './FlagFields.js';
import { Ladder } from './Ladder.js';
import { API_LEVELS } from './levels.js';
import { PresetMenu } from './PresetMenu.js';
import { SavePolicy } from './SavePolicy.js';
import { WhatIf } from './WhatIf.js';

type Policy = Schemas['Policy'];

/** What the service makes of a draft: its errors, the constants that result, and their ladder. */
function useCheck(policy: Policy, draft: Draft) {
  const api = Number(useAddress().get('api')) || undefined;
  const { base, path } = routesOf(policy);
  return useRead(
    ['policy check', base, path, api, draft],
    (signal) => client.post(`${base}/policy/check`, { path, query: { api }, body: draft, signal }),
    { pace: 'slow', keep: true },
  );
}

function describe(policy: Policy): string {
  const { revision, rollout } = policy;
  if (revision === null) return `Nothing has been set for ${describeScope(policy)}`;
  const progress =
    rollout?.status === 'running'
      ? `, which has reached ${formatCount(rollout.reached)} of ${countOf(rollout.total, 'device')}`
      : '';
  return `Revision ${revision} for ${describeScope(policy)}${progress}`;
}

export function Editor({ policy }: { policy: Policy }) {
  const canEdit = useCanEdit();
  // An edit remembers the revision that it began from, so that saving cannot overwrite a newer one unseen.
  const [edit, setEdit] = useState<{ draft: Draft; revision: number | null } | null>(null);
  const [settled] = useDebouncedValue(edit, 250);
  const stored = draftOf(policy);
  const draft = edit?.draft ?? stored;
  const changed = changesBetween(stored, draft).length > 0;
  const current = useCheck(policy, stored);
  const proposed = useCheck(policy, (edit && settled?.draft) ?? stored);
  const { errors = [], warnings = [], api } = proposed.data ?? {};
  const sound = changed && errors.length === 0;

  const onChange = (next: Draft) => setEdit({ draft: next, revision: edit ? edit.revision : policy.revision });
  const actions = canEdit && (
    <>
      <PresetMenu onChoose={onChange} />
      <Button variant="default" size="xs" disabled={!changed} onClick={() => setEdit(null)}>
        Discard
      </Button>
      <SavePolicy
        policy={policy}
        draft={draft}
        revision={edit?.revision ?? null}
        disabled={!sound}
        onSaved={() => setEdit(null)}
      />
    </>
  );
  const level = api && (
    <ChoiceFilter name="api" label="Level to preview" choices={API_LEVELS} fallback={String(api)} width={96} />
  );

  return (
    <Columns widths={[1, 1]}>
      <Panel title="Settings" description={describe(policy)} actions={actions} flush>
        <FlagFields draft={draft} onChange={onChange} inherits={policy.scope !== 'fleet'} />
        <Loaded query={proposed} height={480}>
          {(check) => <ConstantFields draft={draft} stored={stored} check={check} onChange={onChange} />}
        </Loaded>
      </Panel>
      <Stack>
        <Remarks remarks={errors} colour="red" title="This cannot be saved" />
        <Panel
          title="Sleep and window ladder"
          description="A still, unplugged device in the day after its screen goes off"
          actions={level}
        >
          <Loaded query={proposed} height={400}>
            {({ ladder }) => <Ladder steps={ladder} before={changed ? current.data?.ladder : undefined} />}
          </Loaded>
        </Panel>
        <Remarks remarks={warnings} colour="yellow" title="Worth knowing" />
        {canEdit && <WhatIf key={JSON.stringify(draft)} scope={policy} draft={sound ? draft : undefined} />}
      </Stack>
    </Columns>
  );
}

function Remarks({ remarks, colour, title }: { remarks: Schemas['PolicyRemark'][]; colour: string; title: string }) {
  if (remarks.length === 0) return null;
  return (
    <Alert color={colour} icon={<TriangleAlert size={18} />} title={title}>
      {remarks.map(({ key, message }) => (
        <div key={key + message}>{message}</div>
      ))}
    </Alert>
  );
}
