import { postWithProgress } from '#client';
import { Autocomplete, Checkbox, Group, Text, TextInput } from '@mantine/core';
import { useQueryClient } from '@tanstack/react-query';
import { FolderInput, Tag, Terminal, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { client } from '../api/client.js';
import { useRead } from '../api/queries.js';
import { useLabels } from '../device/labels.js';
import { CommandFields, commandOf } from '../device/SendCommand.js';
import { type Devices, DRY_RUN, MovePreview } from '../inventory/MovePreview.js';
import { useProgress } from '../inventory/Progress.js';
import { useCanUngroup, useGroupNames } from '../scopes/scope.js';
import { useTerritory } from '../session/caller.js';
import { Action } from '../ui/Action.js';
import type { Fields } from '../ui/Form.js';
import { countOf } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';

interface SelectedProps {
  devices: Devices;
  count: number;
  onDone: () => void;
}

/** What can be done to the devices that are selected. */
export function SelectedActions(props: SelectedProps) {
  return (
    <Group gap="xs">
      <Move {...props} />
      <Label {...props} />
      <Command {...props} />
      <Delete {...props} />
    </Group>
  );
}

/** Runs a change on no more devices than its dialog showed, with a bar while it lasts. */
function useChange(doing: string) {
  const cache = useQueryClient();
  const { reset, onProgress, bar } = useProgress(doing);
  const [isRunning, setRunning] = useState(false);
  async function run<Result>(
    fields: Fields,
    post: (atMost: number, options: { onProgress: typeof onProgress }) => Promise<Result>,
  ) {
    if (fields.atMost === undefined) throw new Error('Fill in the form, and wait until it says what will change.');
    reset();
    setRunning(true);
    try {
      return await post(Number(fields.atMost), { onProgress });
    } catch (error) {
      void cache.invalidateQueries({ queryKey: ['dry run'] });
      throw error;
    } finally {
      setRunning(false);
    }
  }
  return { run, bar: isRunning && bar };
}

/** The devices that match as the dialog opens, which under a filter on state may not be those that the table counted. */
function Matches({ devices, children }: { devices: Devices; children: (count: string) => ReactNode }) {
  const body = { devices, dryRun: true };
  const matches = useRead(['dry run', body], (signal) => client.post('/v1/bulk/delete', { body, signal }), DRY_RUN);
  return (
    <Loaded query={matches} height={24}>
      {({ devices: count }) => (
        <Text size="sm">
          {children(countOf(count, 'device'))}
          <input type="hidden" name="atMost" value={count} />
        </Text>
      )}
    </Loaded>
  );
}

function Move({ devices, count, onDone }: SelectedProps) {
  const groups = useGroupNames();
  const [typed, setTyped] = useState('');
  const [ungroups, setUngroups] = useState(false);
  const group = ungroups ? null : typed.trim();
  const { run, bar } = useChange('Moving');
  const [territory, canUngroup] = [useTerritory(), useCanUngroup()];
  if (!canUngroup && groups.length < 2) return null;
  return (
    <Action
      label="Move"
      icon={FolderInput}
      title={`Move ${countOf(count, 'device')}`}
      done="Devices moved"
      onOpen={() => {
        setTyped('');
        setUngroups(false);
      }}
      onDone={onDone}
      run={(fields) =>
        run(fields, (atMost, options) =>
          postWithProgress(client, '/v1/bulk/move', { ...options, body: { devices, group, atMost } }),
        )
      }
    >
      <Autocomplete
        label="To the group"
        placeholder={territory ? 'One of your groups' : 'An existing or a new name'}
        data={groups}
        value={typed}
        onChange={setTyped}
        disabled={ungroups}
      />
      {canUngroup && (
        <Checkbox
          label="To no group"
          checked={ungroups}
          onChange={({ currentTarget }) => setUngroups(currentTarget.checked)}
        />
      )}
      {group !== '' && <MovePreview devices={devices} group={group} />}
      {bar}
    </Action>
  );
}

function Label({ devices, count, onDone }: SelectedProps) {
  const names = useLabels().map(({ name }) => name);
  const { run, bar } = useChange('Labelling');
  return (
    <Action
      label="Label"
      icon={Tag}
      title={`Label ${countOf(count, 'device')}`}
      confirm="Save"
      done="Labels saved"
      onDone={onDone}
      run={(fields) =>
        run(fields, (atMost, options) =>
          postWithProgress(client, '/v1/bulk/label', {
            ...options,
            body: { devices, labels: { [fields.name ?? '']: fields.value ?? null }, atMost },
          }),
        )
      }
    >
      <Autocomplete name="name" label="Name" data={names} required />
      <TextInput name="value" label="Value" description="Leave it empty to remove the label" />
      <Matches devices={devices}>{(matches) => `This is for ${matches}. Their other labels stay.`}</Matches>
      {bar}
    </Action>
  );
}

function Command({ devices, count }: SelectedProps) {
  const { run, bar } = useChange('Sending');
  return (
    <Action
      label="Command"
      icon={Terminal}
      title={`Send a command to ${countOf(count, 'device')}`}
      confirm="Send"
      done={(sent: { devices: number; unsupported: number }) => (
        <Text size="sm">
          The command waits for {countOf(sent.devices - sent.unsupported, 'device')}.
          {sent.unsupported > 0 && ` It was not sent to ${countOf(sent.unsupported, 'device')} whose level lacks it.`}
        </Text>
      )}
      run={(fields) =>
        run(fields, (atMost, options) =>
          postWithProgress(client, '/v1/bulk/command', {
            ...options,
            body: { devices, command: commandOf(fields), atMost },
          }),
        )
      }
    >
      <CommandFields />
      <Matches devices={devices}>
        {(matches) => `This is for ${matches}. One that sleeps gets it in its next window.`}
      </Matches>
      {bar}
    </Action>
  );
}

function Delete({ devices, count, onDone }: SelectedProps) {
  const { run, bar } = useChange('Deleting');
  return (
    <Action
      label="Delete"
      icon={Trash2}
      title={`Delete ${countOf(count, 'device')}?`}
      destructive
      done="Devices deleted"
      onDone={onDone}
      run={(fields) =>
        run(fields, (atMost, options) =>
          postWithProgress(client, '/v1/bulk/delete', { ...options, body: { devices, atMost } }),
        )
      }
    >
      <Matches devices={devices}>
        {(matches) =>
          `This deletes ${matches} with their events, timelines, whitelists, policies and keys. It cannot be undone.`
        }
      </Matches>
      {bar}
    </Action>
  );
}
