import { Text } from '@mantine/core';
import { Snippet } from '../ui/Snippet.js';

export function Secret({ name, children }: { name: string; children: string }) {
  return (
    <>
      <Text>{name} is shown only this once. Copy it now.</Text>
      <Snippet>{children}</Snippet>
    </>
  );
}
