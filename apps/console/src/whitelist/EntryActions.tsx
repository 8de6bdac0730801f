import type { Schemas } from '#client';
import { plainLabel, TIERS } from '#rules';
import { Checkbox, Select, Text, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { client } from '../api/client.js';
import { Reach } from '../scopes/Reach.js';
import { describeScope, routesOf, type Scope } from '../scopes/scope.js';
import { Action } from '../ui/Action.js';
import { DurationInput, expiryOf } from '../ui/DurationInput.js';
import type { Fields } from '../ui/Form.js';
import { formatTime } from '../ui/format.js';

type Entry = Schemas['WhitelistEntry'];

export const TIER_EFFECTS: Record<Schemas['Tier'], string> = {
  user: 'exempt from Doze and App Standby',
  'except-idle': 'exempt from App Standby, but not Doze',
  'removed-from-system': 'loses its built-in exemption',
  none: "cancels a wider scope's entry",
};

const TIER_CHOICES = TIERS.map((value) => ({ value, label: `${plainLabel(value)}: ${TIER_EFFECTS[value]}` }));

/** Adds an entry, edits one of this scope, or overrides one of a wider scope. */
export function PutEntry({ scope, entry }: { scope: Scope; entry?: Entry }) {
  const { base, path } = routesOf(scope);
  const verb = !entry ? 'Add' : entry.scope === scope.scope ? 'Edit' : 'Override';

  function put(fields: Fields) {
    return client.put(`${base}/whitelist/{package}`, {
      path: { ...path, package: fields.package ?? '' },
      body: {
        tier: TIERS.find((tier) => tier === fields.tier),
        reason: fields.reason,
        expiresAt: expiryOf(fields.lifetime) ?? (fields.keep && entry?.expiresAt),
      },
    });
  }

  return (
    <Action
      {...(entry ? { label: verb, look: 'row' } : { label: 'Add an app', look: 'primary', icon: Plus })}
      title={`${verb} an entry for ${describeScope(scope)}`}
      confirm="Save"
      done="Whitelist saved"
      run={put}
    >
      <TextInput
        name="package"
        label="Package"
        placeholder="com.example.mail"
        defaultValue={entry?.package}
        readOnly={Boolean(entry)}
        required
        data-autofocus
      />
      <Select name="tier" label="Tier" data={TIER_CHOICES} defaultValue={entry?.tier ?? 'user'} allowDeselect={false} />
      <TextInput name="reason" label="Reason" placeholder="Optional" defaultValue={entry?.reason ?? ''} />
      <DurationInput name="lifetime" label="Expires after" placeholder={entry?.expiresAt ? undefined : 'Never'} />
      {entry?.expiresAt && (
        <Checkbox name="keep" label={`Otherwise keep its expiry of ${formatTime(entry.expiresAt)}`} defaultChecked />
      )}
      <Reach scope={scope} />
    </Action>
  );
}

export function RemoveEntry({ entry }: { entry: Entry }) {
  const { base, path } = routesOf(entry);
  return (
    <Action
      label="Remove"
      look="row"
      title={`Remove ${entry.package}?`}
      destructive
      done="Entry removed"
      run={() => client.delete(`${base}/whitelist/{package}`, { path: { ...path, package: entry.package } })}
    >
      <Text>It leaves the whitelist of {describeScope(entry)}. Entries for it at other scopes stay.</Text>
      <Reach scope={entry} />
    </Action>
  );
}
