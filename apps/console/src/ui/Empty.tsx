import { Stack, Text } from '@mantine/core';
import { Inbox, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

interface EmptyProps {
  title: string;
  icon?: LucideIcon;
  children?: ReactNode;
}

export function Empty({ title, icon: Icon = Inbox, children }: EmptyProps) {
  return (
    <Stack align="center" gap={4} px="md" py={28} ta="center">
      <Icon size={26} strokeWidth={1.5} color="var(--quiet)" />
      <Text fw={500} mt={4} maw={560}>
        {title}
      </Text>
      <Text component="div" c="dimmed" size="sm" maw={480}>
        {children}
      </Text>
    </Stack>
  );
}
