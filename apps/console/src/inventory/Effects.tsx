import type { Schemas } from '#client';
import { Text } from '@mantine/core';
import { countOf } from '../ui/format.js';
import { RemarkList } from '../ui/Remarks.js';

/** The groups that a change makes, and what its devices lose and gain by moving. */
export function Effects({ receipt }: { receipt: Schemas['PlacementReceipt'] }) {
  const { newGroups, newGroupCount, effects, effectCount, moved } = receipt;
  const losses = effects.filter(({ change }) => change !== 'gained');
  const gains = effects.filter(({ change }) => change === 'gained');
  return (
    <>
      <RemarkList title="What the move takes away or changes" remarks={losses} />
      {moved > 0 && losses.length === 0 && <Text size="sm">No exemption or policy is lost by the move.</Text>}
      <RemarkList colour="gray" title="What the move brings" remarks={gains} />
      {effectCount > effects.length && (
        <Text size="sm">And {countOf(effectCount - effects.length, 'more change')}.</Text>
      )}
      {newGroupCount > 0 && (
        <Text size="sm" style={{ overflowWrap: 'anywhere' }}>
          Creates {countOf(newGroupCount, 'group')}: {newGroups.join(', ')}
          {newGroupCount > newGroups.length && ' and more'}.
        </Text>
      )}
    </>
  );
}
