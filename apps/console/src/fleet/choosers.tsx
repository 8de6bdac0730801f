import { Button, Checkbox, Popover, Select, Stack } from '@mantine/core';
import { Columns3 } from 'lucide-react';
import { useAddress } from '../ui/address.js';
import { SELECT_LOOK } from '../ui/filters.js';
import { type DeviceColumn, LABEL } from './columns.js';

export function ColumnChooser({ all, shown }: { all: DeviceColumn[]; shown: DeviceColumn[] }) {
  const address = useAddress();
  const [, ...optional] = all;
  return (
    <Popover position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button variant="default" size="xs" leftSection={<Columns3 size={14} />}>
          Columns
        </Button>
      </Popover.Target>
      <Popover.Dropdown mah="min(480px, 60dvh)" maw={280} style={{ overflowY: 'auto', overflowWrap: 'anywhere' }}>
        <Checkbox.Group
          aria-label="Columns"
          value={shown.map(({ name }) => name)}
          onChange={(names) => address.set({ columns: names.join() })}
        >
          <Stack gap={8}>
            {optional.map(({ name, header }) => (
              <Checkbox key={name} size="xs" value={name} label={name.startsWith(LABEL) ? `Label ${header}` : header} />
            ))}
          </Stack>
        </Checkbox.Group>
        <Button variant="subtle" size="compact-xs" mt="xs" onClick={() => address.set({ columns: null })}>
          Reset
        </Button>
      </Popover.Dropdown>
    </Popover>
  );
}

/** For a phone, where the table has no headings to press. */
export function SortChooser({ columns, by }: { columns: DeviceColumn[]; by: string }) {
  const address = useAddress();
  const choices = columns.flatMap(({ header, sort }) =>
    sort
      ? [
          { value: sort, label: `${header} ↑` },
          { value: `-${sort}`, label: `${header} ↓` },
        ]
      : [],
  );
  return (
    <Select
      {...SELECT_LOOK}
      w={128}
      aria-label="Order"
      data={choices}
      value={by}
      onChange={(sort) => address.set({ sort })}
      allowDeselect={false}
    />
  );
}
