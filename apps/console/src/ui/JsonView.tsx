import { Button, Modal, Stack, Text } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { Snippet } from './Snippet.js';

/** A button for a table's row that opens named values as JSON. */
export function JsonView({ title, values }: { title: string; values: Record<string, unknown> }) {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button variant="subtle" size="compact-xs" onClick={open}>
        Details
      </Button>
      <Modal opened={opened} onClose={close} title={title} size="lg">
        <Stack>
          {Object.entries(values).map(([name, value]) => (
            <div key={name}>
              <Text fw={500} mb={4}>
                {name}
              </Text>
              <Snippet>{JSON.stringify(value ?? null, null, 2)}</Snippet>
            </div>
          ))}
        </Stack>
      </Modal>
    </>
  );
}
