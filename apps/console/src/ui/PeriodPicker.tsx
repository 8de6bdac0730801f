import { MINUTE_MS } from '#rules';
import { Button, Divider, Group, Popover, Stack, TextInput } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { ChevronDown, Clock } from 'lucide-react';
import { useState } from 'react';
import { useAddress } from './address.js';
import { Form, type Fields } from './Form.js';
import { formatClock, formatDay, TIME_ZONE } from './format.js';
import { PRESET_NAMES, PRESETS, type Period } from './period.js';
import { useNow } from './Time.js';

/** A time as a `datetime-local` field holds it. */
function toField(atMs: number): string {
  return new Date(atMs - new Date(atMs).getTimezoneOffset() * MINUTE_MS).toISOString().slice(0, 16);
}

function describe({ label, lengthMs, toMs }: Period): string {
  if (toMs === undefined) return label;
  const [from, to] = [toMs - lengthMs, toMs].map((atMs) => `${formatDay(atMs)} ${formatClock(atMs)}`);
  return `${from} to ${to}, ${new Date(toMs).getFullYear()}`;
}

export function PeriodPicker({ period }: { period: Period }) {
  const address = useAddress();
  const [opened, { toggle, close }] = useDisclosure();
  const [error, setError] = useState<string>();
  const nowMs = useNow();
  const toMs = period.toMs ?? nowMs;

  function choose(changes: Record<string, string>) {
    address.set({ period: null, from: null, to: null, ...changes });
    setError(undefined);
    close();
  }

  function chooseRange({ from = '', to = '' }: Fields) {
    if (!(Date.parse(from) < Date.parse(to))) return setError('Must be after the start');
    choose({ from: new Date(from).toISOString(), to: new Date(to).toISOString() });
  }

  const field = { type: 'datetime-local', size: 'xs', required: true } as const;
  return (
    <Popover opened={opened} onDismiss={close} position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <Button
          variant="default"
          size="xs"
          fw={400}
          onClick={toggle}
          leftSection={<Clock size={14} />}
          rightSection={<ChevronDown size={14} />}
        >
          {describe(period)}
        </Button>
      </Popover.Target>
      <Popover.Dropdown>
        <Group align="start" gap="sm" wrap="nowrap">
          <Stack gap={2}>
            {PRESET_NAMES.map((name) => (
              <Button
                key={name}
                size="xs"
                justify="start"
                variant={PRESETS[name] === period ? 'light' : 'subtle'}
                onClick={() => choose({ period: name })}
              >
                {PRESETS[name].label}
              </Button>
            ))}
          </Stack>
          <Divider orientation="vertical" />
          <Form onSubmit={chooseRange}>
            <Stack gap="xs">
              <TextInput {...field} name="from" label="From" defaultValue={toField(toMs - period.lengthMs)} />
              <TextInput {...field} name="to" label="To" defaultValue={toField(toMs)} error={error} />
              <Button type="submit" size="xs" title={`In ${TIME_ZONE}`}>
                Apply
              </Button>
            </Stack>
          </Form>
        </Group>
      </Popover.Dropdown>
    </Popover>
  );
}
