import type { Schemas } from '#client';
import { Button, Stack } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useRead } from '../api/queries.js';
import { describeScope, routesOf } from '../scopes/scope.js';
import { useCanEdit } from '../session/caller.js';
import { useAddress } from '../ui/address.js';
import { ChoiceFilter } from '../ui/filters.js';
import { countOf, formatCount, formatTime } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Columns } from '../ui/Page.js';
import { Panel } from '../ui/Panel.js';
import { Remarks } from '../ui/Remarks.js';
import { ConstantFields } from './ConstantFields.js';
import { changesBetween, draftOf, type Draft, type DraftLayer, momentOf, withEntry } from './draft.js';
import { FlagFields } from './FlagFields.js';
import { Ladder } from './Ladder.js';
import { API_LEVELS } from './levels.js';
import { PresetMenu } from './PresetMenu.js';
import { SavePolicy } from './SavePolicy.js';
import { ScheduleFields } from './ScheduleFields.js';
import { Week } from './Week.js';
import { WhatIf } from './WhatIf.js';

type Policy = Schemas['Policy'];

/** What the service makes of a draft: its errors, the constants that result, and their ladder. */
function useCheck(policy: Policy, draft: Draft, at: number) {
  const api = Number(useAddress().get('api')) || undefined;
  const { base, path } = routesOf(policy);
  return useRead(
    ['policy check', base, path, api, at, draft],
    (signal) => client.post(`${base}/policy/check`, { path, query: { api, at }, body: draft, signal }),
    { pace: 'slow', keep: true },
  );
}

function describeWiderPilot(pilot: NonNullable<Policy['widerPilots']>[number]): string {
  const side = pilot.isIn === undefined ? 'Shown as within' : pilot.isIn ? 'It is in' : 'It is outside';
  return `. ${side} the pilot of ${pilot.percent}% of ${describeScope(pilot)}`;
}

function describe(policy: Policy): string {
  const { revision, rollout } = policy;
  const pilots = (policy.widerPilots ?? []).map(describeWiderPilot).join('');
  if (revision === null) return `Nothing has been set for ${describeScope(policy)}${pilots}`;
  const share = policy.rest ? `${policy.percent}% of ` : '';
  const progress =
    rollout?.status === 'running'
      ? `, which the model has for ${formatCount(rollout.reached)} of ${countOf(rollout.total, 'device')}`
      : '';
  return `Revision ${revision} for ${share}${describeScope(policy)}${progress}${pilots}`;
}

export function Editor({ policy }: { policy: Policy }) {
  const canEdit = useCanEdit();
  // An edit remembers the revision that it began from, so that saving cannot overwrite a newer one unseen.
  const [edit, setEdit] = useState<{ draft: Draft; revision: number | null } | null>(null);
  const [settled] = useDebouncedValue(edit, 250);
  const stored = draftOf(policy);
  const draft = edit?.draft ?? stored;
  const changed = changesBetween(stored, draft).length > 0;
  const [chosen, choose] = useState<number>();
  const index = chosen !== undefined && chosen < draft.schedule.length ? chosen : undefined;
  const [openedAt] = useState(() => Date.now());
  const checked = (edit && settled?.draft) ?? stored;
  const at = momentOf(checked, index, openedAt);
  const current = useCheck(policy, stored, at);
  const proposed = useCheck(policy, checked, at);
  const { errors = [], warnings = [], api } = proposed.data ?? {};
  const sound = changed && errors.length === 0;
  const faulty = errors.filter(({ entry }) => entry === index).map(({ key }) => key);
  const layerIn = (whole: Draft): DraftLayer => whole.schedule[index ?? -1] ?? whole;

  const onChange = (next: Draft) => setEdit({ draft: next, revision: edit ? edit.revision : policy.revision });
  const onLayer = (layer: DraftLayer) =>
    onChange(index === undefined ? { ...draft, ...layer } : withEntry(draft, index, layer));
  const widerScopes = policy.scope === 'fleet' ? null : 'wider scopes';
  const when = proposed.data?.effective.schedule ? ` on ${formatTime(at)}` : '';
  const actions = canEdit && (
    <>
      <PresetMenu onChoose={onLayer} />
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
        <ScheduleFields draft={draft} index={index} faulty={faulty} onChoose={choose} onChange={onChange} />
        <FlagFields
          draft={layerIn(draft)}
          onChange={onLayer}
          inherits={index === undefined ? widerScopes : 'other hours'}
        />
        <Loaded query={proposed} height={480}>
          {(check) => (
            <ConstantFields
              draft={layerIn(draft)}
              stored={layerIn(stored)}
              faulty={faulty}
              check={check}
              onChange={onLayer}
            />
          )}
        </Loaded>
      </Panel>
      <Stack>
        <Remarks remarks={errors} colour="red" title="This cannot be saved" />
        <Panel
          title="Sleep and window ladder"
          description={`A still, unplugged device in the day after its screen goes off${when}`}
          actions={level}
        >
          <Loaded query={proposed} height={400}>
            {({ ladder }) => <Ladder steps={ladder} before={changed ? current.data?.ladder : undefined} />}
          </Loaded>
        </Panel>
        <Remarks remarks={warnings} title="Worth knowing" />
        {proposed.data && <Week check={proposed.data} />}
        {canEdit && (
          <WhatIf
            key={JSON.stringify(draft)}
            scope={policy}
            draft={sound ? { ...draft, percent: policy.percent } : undefined}
          />
        )}
      </Stack>
    </Columns>
  );
}
