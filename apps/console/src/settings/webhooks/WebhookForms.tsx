import type { Schemas } from '#client';
import { channelOf, isChat, type Channel } from '#rules';
import { Checkbox, Fieldset, Group, Select, Stack, Text, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { client } from '../../api/client.js';
import { FLEET } from '../../scopes/scope.js';
import { ScopePicker } from '../../scopes/ScopePicker.js';
import { Action } from '../../ui/Action.js';
import type { Fields } from '../../ui/Form.js';
import { Warnings } from '../../ui/Remarks.js';
import { Secret } from '../Secret.js';

type Webhook = Schemas['Webhook'];
type Type = Schemas['NotificationType'];

const MEANINGS: Record<Type, string> = {
  'device.presence': 'A device dozes, wakes, is overdue or goes off',
  'device.contact': 'A device turns silent, or is heard again',
  'device.transition': 'Every change of state',
  'device.changed': 'A device is added, moved or deleted',
  'timeline.revised': 'Late events changed a timeline',
  'whitelist.changed': 'A whitelist changed',
};
const TYPES = Object.keys(MEANINGS) as Type[];

export const CHANNELS: Record<Channel, string> = {
  standard: 'A program',
  slack: 'Slack',
  teams: 'Teams',
  mail: 'Mail',
};

const TARGET_HINTS: Record<Channel, string> = {
  standard: 'It gets signed JSON, one call for each message',
  slack: "An incoming webhook's URL. It is a secret, and is not shown again",
  teams: "The URL of a workflow's webhook. It is a secret, and is not shown again",
  mail: 'With commas between',
};

function bodyOf(fields: Fields) {
  const channel = fields.channel as Channel;
  return {
    url: fields.addresses ? `mailto:${fields.addresses.replaceAll(' ', '')}` : fields.url,
    format: channel === 'mail' ? 'standard' : channel,
    name: fields.name ?? null,
    description: fields.description ?? null,
    types: TYPES.filter((type) => fields[type]),
  } as const;
}

function TargetField({ channel, url }: { channel: Channel; url?: string }) {
  const shared = { description: TARGET_HINTS[channel], 'data-autofocus': true };
  if (channel === 'mail') {
    const addresses = url?.slice('mailto:'.length);
    return (
      <TextInput
        name="addresses"
        type="email"
        multiple
        label="Addresses"
        defaultValue={addresses}
        required
        {...shared}
      />
    );
  }
  const isKept = isChat(channel) && url !== undefined;
  const placeholder = isKept ? 'Leave empty to keep it' : 'https://';
  return (
    <TextInput
      name="url"
      type="url"
      label="URL"
      placeholder={placeholder}
      defaultValue={isKept ? '' : url}
      required={!isKept}
      autoComplete="off"
      {...shared}
    />
  );
}

function WebhookFields({ webhook }: { webhook?: Webhook }) {
  const present = webhook && channelOf(webhook);
  const [channel, setChannel] = useState(present ?? 'standard');
  const chosen = webhook?.types ?? (channel === 'standard' ? ['device.presence'] : []);
  return (
    <>
      <Select
        name="channel"
        label="Send to"
        data={Object.entries(CHANNELS).map(([value, label]) => ({ value, label }))}
        value={channel}
        onChange={(value) => value && setChannel(value as Channel)}
      />
      <TargetField key={channel} channel={channel} url={channel === present ? webhook?.url : undefined} />
      <Group grow>
        <TextInput
          name="name"
          label="Name in the fleet file"
          placeholder="Optional"
          defaultValue={webhook?.name ?? ''}
        />
        <TextInput
          name="description"
          label="Description"
          placeholder="Optional"
          defaultValue={webhook?.description ?? ''}
        />
      </Group>
      <Fieldset legend="Besides its triggers, tell it when">
        <Stack gap="xs" key={channel}>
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
      run={(fields) =>
        client.post('/v1/webhooks', { body: { ...bodyOf(fields), url: bodyOf(fields).url ?? '', ...scope } })
      }
      done={({ secret, warnings }) => (
        <>
          {secret ? (
            <Secret name="The secret that signs its calls">{secret}</Secret>
          ) : (
            <Text>Open it to send a test. To hear of lost devices, add a trigger for when a device falls silent.</Text>
          )}
          <Warnings of={warnings} />
        </>
      )}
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
