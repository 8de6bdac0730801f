import type { Schemas } from '#client';
import type { Mode } from '#doze';
import { basisInWords, plainLabel, presenceInWords } from '#rules';
import { Group } from '@mantine/core';
import { Status, Tag } from '../ui/Tag.js';
import { ModeBadge } from './ModeBadge.js';

type Footing = Pick<Schemas['Device'], 'basis' | 'doubts'>;

const MEANINGS: Record<Footing['basis'], string> = {
  confirmed: 'The device itself told of this mode.',
  predicted: 'The model worked this out. The device has not said so.',
  unknown: 'Nothing tells what mode the device is in.',
};

const sentencesOf = (doubts: Footing['doubts']): string => doubts.map(({ message }) => message).join(' ');

export function BasisBadge({ of: { basis, doubts } }: { of: Footing }) {
  const tone = doubts.length > 0 ? 'warning' : basis === 'confirmed' ? 'accent' : 'quiet';
  return (
    <Tag tone={tone} title={sentencesOf(doubts) || MEANINGS[basis]}>
      {plainLabel(basisInWords({ basis, doubts }))}
    </Tag>
  );
}

/** A device's mode, with what it rests on. An unknown mode says that by itself. */
export function StateBadge({ of }: { of: Footing & { mode: Mode } }) {
  return (
    <Group component="span" gap="2px 8px">
      <ModeBadge mode={of.mode} />
      {of.basis !== 'unknown' && <BasisBadge of={of} />}
    </Group>
  );
}

/** A device's presence, which is only what the model makes of it. */
export function PresenceBadge({ of }: { of: Pick<Schemas['Device'], 'presence' | 'doubts'> }) {
  const words = presenceInWords(of);
  if (words === of.presence) return <Status word={words} />;
  return (
    <Tag tone="warning" title={sentencesOf(of.doubts)}>
      {plainLabel(words)}
    </Tag>
  );
}
