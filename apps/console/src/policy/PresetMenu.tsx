import { plainLabel } from '#rules';
import { Button, Menu, Text } from '@mantine/core';
import { ChevronDown } from 'lucide-react';
import { useApi } from '../api/queries.js';
import { Note } from '../ui/Facts.js';
import { type DraftLayer, layerOf } from './draft.js';

export function PresetMenu({ onChoose }: { onChoose: (settings: DraftLayer) => void }) {
  const { data } = useApi('/v1/policy/presets', { pace: 'slow' });
  return (
    <Menu width={340}>
      <Menu.Target>
        <Button variant="default" size="xs" disabled={!data} rightSection={<ChevronDown size={14} />}>
          Preset
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {data?.items.map((preset) => (
          <Menu.Item key={preset.name} onClick={() => onChoose(layerOf(preset))}>
            <Text size="sm" fw={500}>
              {plainLabel(preset.name)}
            </Text>
            <Note>{preset.description}</Note>
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
