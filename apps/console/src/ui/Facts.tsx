import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { NOTHING } from './format.js';
import classes from './ui.module.css';

/** A row of headline values. */
export function Facts({ children }: { children: ReactNode }) {
  return <dl className={classes.facts}>{children}</dl>;
}

export function Fact({ name, note, children }: { name: string; note?: ReactNode; children: ReactNode }) {
  return (
    <div>
      <dt>{name}</dt>
      <dd>
        {children ?? NOTHING}
        <Note>{note}</Note>
      </dd>
    </div>
  );
}

/** Small print under a value. */
export function Note({ children }: { children: ReactNode }) {
  return (
    <Text component="div" size="xs" c="dimmed" fw={400}>
      {children}
    </Text>
  );
}
