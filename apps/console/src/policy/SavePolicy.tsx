import type { Schemas } from '#client';
import { TextInput } from '@mantine/core';
import { client } from '../api/client.js';
import { Reach } from '../scopes/Reach.js';
import { describeScope, routesOf } from '../scopes/scope.js';
import { Action } from '../ui/Action.js';
import { Changes } from './Changes.js';
import { draftOf, ifStill, type Draft } from './draft.js';

interface SavePolicyProps {
  policy: Schemas['Policy'];
  draft: Draft;
  /** The revision that the draft began from. */
  revision: number | null;
  disabled: boolean;
  onSaved: () => void;
}

export function SavePolicy({ policy, draft, revision, disabled, onSaved }: SavePolicyProps) {
  const { base, path } = routesOf(policy);
  return (
    <Action
      label="Save"
      look="primary"
      title={`Save the policy of ${describeScope(policy)}?`}
      disabled={disabled}
      done="Policy saved"
      run={({ note }) => client.put(`${base}/policy`, { path, headers: ifStill(revision), body: { ...draft, note } })}
      onDone={onSaved}
    >
      <Changes before={draftOf(policy)} after={draft} />
      <TextInput name="note" label="Note" placeholder="Why, for the list of revisions" data-autofocus />
      <Reach scope={policy} />
    </Action>
  );
}
