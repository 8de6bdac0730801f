import type { Schemas } from '#client';
import { CONSTANT_DEFINITIONS, type ConstantDefinition } from '#doze';
import { formatDuration } from '#rules';
import { Text } from '@mantine/core';
import { Note } from '../ui/Facts.js';

const DEFINITIONS: Partial<Record<string, ConstantDefinition>> = CONSTANT_DEFINITIONS;

/** A constant's value, exactly, in a form that the service reads back. */
export function writeConstant(key: string, value: string | number | boolean): string {
  return typeof value === 'number' && DEFINITIONS[key]?.type === 'duration' ? formatDuration(value) : String(value);
}

export function ConstantName({ name }: { name: string }) {
  return (
    <>
      <Text ff="monospace" size="xs" fw={600} style={{ overflowWrap: 'anywhere' }}>
        {name}
      </Text>
      <Note>{DEFINITIONS[name]?.description}</Note>
    </>
  );
}

type Source = Schemas['EffectiveConstant']['source'];

const SOURCES: Record<Source, string> = {
  default: 'Android',
  profile: 'Device report',
  fleet: 'Fleet policy',
  group: 'Group policy',
  device: 'Device policy',
};

export function describeSource(source: Source): string {
  return SOURCES[source];
}
