import type { Schemas } from '#client';
import { formatDuration } from '#rules';
import { Checkbox, Group, Select, Text, Textarea, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { client } from '../../api/client.js';
import { useApi } from '../../api/queries.js';
import { FLEET } from '../../scopes/scope.js';
import { ScopePicker } from '../../scopes/ScopePicker.js';
import { Action } from '../../ui/Action.js';
import { DurationInput, durationOf, expiryOf } from '../../ui/DurationInput.js';
import type { Fields } from '../../ui/Form.js';
import { Warnings } from '../../ui/Remarks.js';

type Condition = Schemas['TriggerCondition'];

export const CONDITIONS: Record<Condition, string> = {
  idle: 'Has been in deep idle',
  reachable: 'Becomes reachable',
  overdue: 'Is overdue',
  silent: 'Falls silent',
};

function payloadOf({ payload }: Fields): unknown {
  try {
    return payload === undefined ? undefined : JSON.parse(payload);
  } catch {
    throw new Error('The payload must be JSON, such as {"order": 42} or "some text".');
  }
}

function limitsOf({ cooldown, cap }: Fields) {
  return { cooldownMs: durationOf(cooldown) ?? 0, maxDevicesPerHour: cap ? Number(cap) : null };
}

function LimitFields({ trigger }: { trigger?: Schemas['Trigger'] }) {
  return (
    <Group grow>
      <DurationInput
        name="cooldown"
        label="Cool-down for a device"
        description={null}
        placeholder="None, or such as 12h"
        defaultValue={trigger?.cooldownMs ? formatDuration(trigger.cooldownMs) : ''}
      />
      <TextInput
        name="cap"
        type="number"
        min={1}
        label="Most devices an hour"
        placeholder="No cap"
        defaultValue={trigger?.maxDevicesPerHour ?? ''}
      />
    </Group>
  );
}

export function EditTrigger({ trigger }: { trigger: Schemas['Trigger'] }) {
  return (
    <Action
      label="Edit"
      look="row"
      title={`Edit ${trigger.name}`}
      confirm="Save"
      done="Trigger saved"
      run={(fields) =>
        client.patch('/v1/triggers/{triggerId}', {
          path: { triggerId: trigger.id },
          body: { name: fields.name, ...limitsOf(fields) },
        })
      }
    >
      <TextInput name="name" label="Name" defaultValue={trigger.name} required data-autofocus />
      <LimitFields trigger={trigger} />
    </Action>
  );
}

export function CreateTrigger() {
  const [scope, setScope] = useState(FLEET);
  const [when, setWhen] = useState<Condition>('idle');

  function reset() {
    setScope(FLEET);
    setWhen('idle');
  }

  function create(fields: Fields) {
    const { name = '', webhook, length } = fields;
    if (!webhook) throw new Error('Choose a webhook for the trigger to call.');
    const message = {
      payload: payloadOf(fields),
      expiresAt: expiryOf(fields.expiry),
      immediate: 'immediate' in fields,
    };
    return client.post('/v1/triggers', {
      body: {
        name,
        when,
        forMs: durationOf(length),
        ...scope,
        webhookId: Number(webhook),
        ...limitsOf(fields),
        ...message,
      },
    });
  }

  return (
    <Action
      label="New trigger"
      look="primary"
      icon={Plus}
      title="New trigger"
      confirm="Create"
      done={({ warnings }) =>
        warnings.length === 0 ? (
          'Trigger created'
        ) : (
          <>
            <Text>The trigger is created, but it may not fire.</Text>
            <Warnings of={warnings} />
          </>
        )
      }
      onOpen={reset}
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
      <LimitFields />
      <Textarea name="payload" label="Payload" placeholder="Optional JSON, which comes back in the message" rows={2} />
      {scope.scope === 'device' && when === 'reachable' && (
        <>
          <DurationInput
            name="expiry"
            label="Give up after"
            description="The webhook is then told that it expired"
            placeholder="7d if it has a payload"
          />
          <Checkbox name="immediate" label="Also if the device is reachable right now" />
        </>
      )}
    </Action>
  );
}

function WebhookField() {
  const { data } = useApi('/v1/webhooks', { pace: 'slow' });
  // Every URL of one chat service is shown alike.
  const choices = data?.items.map(({ id, url, name, description }) => ({
    value: String(id),
    label: `${name ?? description ?? `Webhook ${id}`}: ${url}`,
  }));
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
