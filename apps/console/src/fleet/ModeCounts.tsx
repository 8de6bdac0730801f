import type { Schemas } from '#client';
import { MODES } from '#doze';
import { Box, Group, Text, UnstyledButton } from '@mantine/core';
import { MODE_LOOKS } from '../modes/looks.js';
import { ModeBadge } from '../modes/ModeBadge.js';
import { useAddress } from '../ui/address.js';
import { formatCount, formatShare } from '../ui/format.js';
import classes from './fleet.module.css';

/** A silent device is in doubt too, unless its mode is unknown. */
function Guesses({ silent, inDoubt }: { silent: number; inDoubt: number }) {
  if (silent + inDoubt === 0) return null;
  return (
    <Text span size="xs" c={silent > 0 ? 'var(--bad)' : 'var(--warning)'} title="Their mode is a guess">
      {inDoubt > silent ? `${formatCount(inDoubt)} in doubt` : `${formatCount(silent)} silent`}
    </Text>
  );
}

/** Pressing a count filters the device table by its mode. */
export function ModeCounts({ summary }: { summary: Schemas['FleetSummary'] }) {
  const { modes, devices } = summary;
  const address = useAddress();
  const chosen = address.get('mode');
  return (
    <div role="group" aria-label="Devices by mode" className={classes.counts}>
      {MODES.map((mode) => (
        <UnstyledButton
          key={mode}
          className={classes.count}
          aria-pressed={mode === chosen}
          onClick={() => address.set({ mode: mode === chosen ? null : mode })}
        >
          <Text span size="sm" fw={500}>
            <ModeBadge mode={mode} />
          </Text>
          <Group component="span" justify="space-between" align="baseline" gap={4}>
            <Text span fz={26} fw={600} lh={1.2} lts={-0.5}>
              {formatCount(modes[mode])}
            </Text>
            <Text span size="xs" c="dimmed">
              {formatShare(modes[mode], devices)}
            </Text>
          </Group>
          <span className={classes.share}>
            <Box
              component="span"
              display="block"
              h={4}
              w={`${(100 * modes[mode]) / (devices || 1)}%`}
              bg={MODE_LOOKS[mode].colour}
            />
          </span>
          <Guesses silent={summary.silentByMode[mode]} inDoubt={summary.inDoubtByMode[mode]} />
        </UnstyledButton>
      ))}
    </div>
  );
}
