import { Box, Group, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle, useMediaQuery } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { NavLink } from 'react-router';
import classes from './ui.module.css';

interface PageProps {
  title: string;
  /** Beside the title. */
  badges?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, badges, description, actions, children }: PageProps) {
  useDocumentTitle(`${title} · dozefleet`);
  return (
    <Stack>
      <Group justify="space-between">
        <Stack gap={2} miw={0}>
          <Group gap="sm">
            <Title order={1} fz={22} lts={-0.3} style={{ overflowWrap: 'anywhere' }}>
              {title}
            </Title>
            {badges}
          </Group>
          <Text component="div" c="dimmed" size="sm">
            {description}
          </Text>
        </Stack>
        <Group gap="xs">{actions}</Group>
      </Group>
      {children}
    </Stack>
  );
}

/** Links to the views of a page, by name. The first is the page's own address, and the others lie below it. */
export function Tabs({ views, search }: { views: Record<string, string>; search?: string }) {
  return (
    <nav aria-label="Views" className={classes.tabs}>
      {Object.entries(views).map(([name, pathname], index) => (
        <NavLink key={name} to={{ pathname, search }} end={index === 0} preventScrollReset>
          {name}
        </NavLink>
      ))}
    </nav>
  );
}

export function useNarrowerThan(width: number): boolean {
  return useMediaQuery(`(width < ${width}px)`, false, { getInitialValueInEffect: false });
}

export const useIsPhone = (): boolean => useNarrowerThan(640);

/** Side by side in these proportions, or one above the other on a tablet. */
export function Columns({ widths, children }: { widths: number[]; children: ReactNode }) {
  const style = { '--columns': widths.map((width) => `minmax(0, ${width}fr)`).join(' ') };
  return (
    <Box className={classes.columns} style={style}>
      {children}
    </Box>
  );
}
