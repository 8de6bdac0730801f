import { Anchor } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';

export function TextLink({ to, children }: { to: string; children: ReactNode }) {
  return (
    <Anchor component={Link} to={to} fz="inherit" fw={500}>
      {children}
    </Anchor>
  );
}

export function deviceAddress(id: string): string {
  return `/devices/${encodeURIComponent(id)}`;
}

export function DeviceLink({ id }: { id: string }) {
  return <TextLink to={deviceAddress(id)}>{id}</TextLink>;
}
