import { plainLabel } from '#rules';
import { Box, Checkbox, Group, Select } from '@mantine/core';
import { useCanEdit } from '../session/caller.js';
import { Fact, Facts } from '../ui/Facts.js';
import type { DraftLayer } from './draft.js';

const FLAGS = [
  ['lightEnabled', 'Light idle'],
  ['deepEnabled', 'Deep idle'],
] as const;

const CHOICES = [
  { value: 'null', label: 'Not set here' },
  { value: 'true', label: 'Enabled' },
  { value: 'false', label: 'Disabled' },
];

interface FlagFieldsProps {
  draft: DraftLayer;
  onChange: (draft: DraftLayer) => void;
  /** What there is to inherit from, if anything. */
  inherits: 'wider scopes' | 'other hours' | null;
}

export function FlagFields({ draft, onChange, inherits }: FlagFieldsProps) {
  if (!useCanEdit()) {
    return (
      <Box px="md" pb="md">
        <Facts>
          {FLAGS.map(([flag, name]) => (
            <Fact key={flag} name={name}>
              {CHOICES.find(({ value }) => value === String(draft[flag]))?.label}
            </Fact>
          ))}
          {inherits && <Fact name={plainLabel(inherits)}>{draft.inherit ? 'Inherited' : 'Set aside'}</Fact>}
        </Facts>
      </Box>
    );
  }
  return (
    <Group px="md" pb="md" align="end" gap="sm">
      {FLAGS.map(([flag, name]) => (
        <Select
          key={flag}
          size="xs"
          w={140}
          label={name}
          data={CHOICES}
          allowDeselect={false}
          value={String(draft[flag])}
          onChange={(value) => onChange({ ...draft, [flag]: value === 'null' ? null : value === 'true' })}
        />
      ))}
      {inherits && (
        <Checkbox
          size="xs"
          mb={7}
          label={`Inherit from ${inherits}`}
          checked={draft.inherit}
          onChange={({ currentTarget }) => onChange({ ...draft, inherit: currentTarget.checked })}
        />
      )}
    </Group>
  );
}
