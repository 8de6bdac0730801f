import type { Schemas } from '#client';
import { Group, Text } from '@mantine/core';
import { formatCount, formatLength } from '../ui/format.js';

export function Reachable({ summary }: { summary: Schemas['FleetSummary'] }) {
  return (
    <Group
      gap="0 12px"
      fz="sm"
      c="dimmed"
      title="Awake, or with a window due by then, and not silent, offline or resting on an unconfirmed command"
    >
      Reachable
      {summary.reachable.map(({ withinMs, devices }) => (
        <span key={withinMs}>
          <Text span fw={600} c="var(--mantine-color-text)">
            {formatCount(devices)}
          </Text>{' '}
          within {formatLength(withinMs)}
        </span>
      ))}
    </Group>
  );
}
