import { Group, Paper, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import classes from './ui.module.css';

interface PanelProps {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** No padding around the content, as a table wants. */
  flush?: boolean;
  children: ReactNode;
}

export function Panel({ title, description, actions, flush, children }: PanelProps) {
  return (
    <Paper component="section" aria-label={title} withBorder className={classes.panel}>
      <Group justify="space-between" gap="sm" px={16} py={12}>
        <div style={{ flex: '1 1 160px' }}>
          <Title order={2} fz="md">
            {title}
          </Title>
          {description && (
            <Text c="dimmed" size="xs" mt={2}>
              {description}
            </Text>
          )}
        </div>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      <div className={classes.panelBody} data-flush={flush}>
        {children}
      </div>
    </Paper>
  );
}
