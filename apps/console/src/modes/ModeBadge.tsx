import type { Mode } from '#doze';
import { Center, Group } from '@mantine/core';
import { MODE_LOOKS } from './looks.js';

export function ModeIcon({ mode, size = 20 }: { mode: Mode; size?: number }) {
  const { Icon, colour } = MODE_LOOKS[mode];
  const ink = mode === 'deep' || mode === 'off' ? '#ffffff' : '#10141f';
  return (
    <Center component="span" w={size} h={size} bg={colour} bdrs={size * 0.28} flex="none">
      <Icon size={size * 0.62} color={ink} />
    </Center>
  );
}

export function ModeBadge({ mode }: { mode: Mode }) {
  return (
    <Group component="span" gap={8} wrap="nowrap" title={MODE_LOOKS[mode].meaning} style={{ whiteSpace: 'nowrap' }}>
      <ModeIcon mode={mode} />
      {MODE_LOOKS[mode].label}
    </Group>
  );
}
