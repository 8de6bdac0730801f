import { plainLabel } from '#rules';
import { Box } from '@mantine/core';
import type { ReactNode } from 'react';
import classes from './ui.module.css';

export type Tone = 'good' | 'warning' | 'bad' | 'accent' | 'quiet';

export function Tag({ tone = 'quiet', title, children }: { tone?: Tone; title?: string; children: ReactNode }) {
  return (
    <Box component="span" className={classes.tag} style={{ '--tone': `var(--${tone})` }} title={title}>
      {children}
    </Box>
  );
}

const TONES: Partial<Record<string, Tone>> = {
  allowed: 'good',
  applied: 'good',
  approved: 'good',
  delivered: 'good',
  done: 'good',
  enabled: 'good',
  deferred: 'warning',
  extra: 'warning',
  pending: 'warning',
  rate_limited: 'warning',
  waiting: 'warning',
  blocked: 'bad',
  failed: 'bad',
  overdue: 'bad',
  refused: 'bad',
  silent: 'bad',
};

/** A status word of the API, in the tone that it has everywhere. */
export function Status({ word, detail }: { word: string; detail?: string | null }) {
  return (
    <Tag tone={TONES[word]} title={detail ?? undefined}>
      {plainLabel(word)}
    </Tag>
  );
}
