import type { Schemas } from '#client';
import { Checkbox, Fieldset, Stack, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { client } from '../../api/client.js';
import { FLEET } from '../../scopes/scope.js';
import { ScopePicker } from '../../scopes/ScopePicker.js';
import { Action } from '../../ui/Action.js';
import type { Fields } from '../../ui/Form.js';
import { Secret } from '../Secret.js';

type Webhook = Schemas['Webhook'];
type Type = Schemas['NotificationType'];

const MEANINGS: Record<Type, string> = {
  'device.presence': 'A device dozes, wakes, is overdue or goes off',
  'device.transition': 'Every change of state',
  'device.changed': 'A device is added, moved or deleted',
  'timeline.revised': 'Late events changed a timeline',
  'whitelist.changed': 'A whitelist changed',
};
const TYPES = Object.keys(MEANINGS) as Type[];

function bodyOf(fields: Fields) {
  return {
    url: fields.url ?? '',
    description: fields.description ?? null,
    types: TYPES.filter((type) => fields[type]),
  };
}

function WebhookFields({ webhook }: { webhook?: Webhook }) {
  const chosen = webhook?.types ?? ['device.presence'];
  return (
    <>
      <TextInput
        name="url"
        type="url"
        label="URL"
        placeholder="https://"
        defaultValue={webhook?.url}
        required
        data-autofocus
      />
      <TextInput
        name="description"
        label="Description"
        placeholder="Optional"
        defaultValue={webhook?.description ?? ''}
      />
      <Fieldset legend="Tell it when">
        <Stack gap="xs">
          {TYPES.map((type) => (
            <Checkbox key={type} name={type} label={MEANINGS[type]} defaultChecked={chosen.includes(type)} />
          ))}
        </Stack>
      </Fieldset>
    </>
  );
}

export function CreateWebhook() {
  const [scope, setScope] = useState(FLEET);
  return (
    <Action
      label="New webhook"
      look="primary"
      icon={Plus}
      title="New webhook"
      confirm="Create"
      onOpen={() => setScope(FLEET)}
      run={(fields) => client.post('/v1/webhooks', { body: { ...bodyOf(fields), ...scope } })}
      done={({ secret }) => <Secret name="The secret that signs its calls">{secret}</Secret>}
    >
      <WebhookFields />
      <ScopePicker label="Scope" value={scope} onChange={setScope} />
    </Action>
  );
}

export function EditWebhook({ webhook }: { webhook: Webhook }) {
  return (
    <Action
      label="Edit"
      look="row"
      title="Edit the webhook"
      confirm="Save"
      done="Webhook saved"
      run={(fields) =>
        client.patch('/v1/webhooks/{webhookId}', { path: { webhookId: webhook.id }, body: bodyOf(fields) })
      }
    >
      <WebhookFields webhook={webhook} />
    </Action>
  );
}
