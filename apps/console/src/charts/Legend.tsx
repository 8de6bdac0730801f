import { Group } from '@mantine/core';
import { useId } from 'react';
import { TEXTURE_INK, TEXTURES, TILE_SIZE, type Paint } from './paint.js';

export function Legend({ entries }: { entries: readonly (Paint & { label: string })[] }) {
  return (
    <Group gap="4px 14px" fz="xs" c="dimmed" py={6}>
      {entries.map((entry) => (
        <Group key={entry.label} gap={6} wrap="nowrap">
          <Swatch {...entry} />
          {entry.label}
        </Group>
      ))}
    </Group>
  );
}

function Swatch({ colour, texture }: Paint) {
  const id = useId();
  return (
    <svg width={16} height={12} aria-hidden>
      <pattern id={id} width={TILE_SIZE} height={TILE_SIZE} patternUnits="userSpaceOnUse">
        <rect width={TILE_SIZE} height={TILE_SIZE} fill={colour} />
        {texture && <path d={TEXTURES[texture]} stroke={TEXTURE_INK} />}
      </pattern>
      <rect width={16} height={12} rx={3} fill={`url(#${id})`} />
    </svg>
  );
}
