import type { Schemas } from '#client';
import { Group, Select, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useApi } from '../api/queries.js';
import { FLEET } from '../scopes/scope.js';
import { ScopePicker } from '../scopes/ScopePicker.js';
import { Action } from '../ui/Action.js';
import { DurationInput, durationOf } from '../ui/DurationInput.js';
import type { Fields } from '../ui/Form.js';

type Condition = Schemas['TriggerCondition'];

export const CONDITIONS: Record<Condition, string> = {
  idle: 'Has been in deep idle',
  reachable: 'Becomes reachable',
  overdue: 'Is overdue',
};

export function CreateTrigger() {
  const [scope, setScope] = useState(FLEET);
  const [when, setWhen] = useState<Condition>('idle');

  function create({ name = '', webhook, length, cooldown, cap }: Fields) {
    if (!webhook) throw new Error('Choose a webhook for the trigger to call.');
    const limits = { cooldownMs: durationOf(cooldown), maxDevicesPerHour: cap ? Number(cap) : null };
    return client.post('/v1/triggers', {
      body: { name, when, forMs: durationOf(length), ...scope, webhookId: Number(webhook), ...limits },
    });
  }

  return (
    <Action
      label="New trigger"
      look="primary"
      icon={Plus}
      title="New trigger"
      confirm="Create"
      done="Trigger created"
      run={create}
    >
      <TextInput name="name" label="Name" required data-autofocus />
      <ScopePicker label="Scope" value={scope} onChange={setScope} />
      <Group grow>
        <Select
          label="When a device"
          data={Object.entries(CONDITIONS).map(([value, label]) => ({ value, label }))}
          value={when}
          onChange={(value) => value && setWhen(value as Condition)}
        />
        {when === 'idle' && <DurationInput name="length" label="For" description={null} defaultValue="30m" required />}
      </Group>
      <WebhookField />
      <Group grow>
        <DurationInput
          name="cooldown"
          label="Cool-down for a device"
          description={null}
          placeholder="None, or such as 12h"
        />
        <TextInput name="cap" type="number" min={1} label="Most devices an hour" placeholder="No cap" />
      </Group>
    </Action>
  );
}

function WebhookField() {
  const { data } = useApi('/v1/webhooks', { pace: 'slow' });
  const choices = data?.items.map(({ id, url }) => ({ value: String(id), label: url }));
  return (
    <Select
      name="webhook"
      label="Call"
      placeholder="Choose a webhook"
      data={choices}
      nothingFoundMessage="Create a webhook first"
    />
  );
}
