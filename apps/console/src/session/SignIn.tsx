import { Button, Center, Code, Paper, PasswordInput, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { Brand } from '../app/Brand.js';
import { Form } from '../ui/Form.js';
import { signIn } from './key.js';

export function SignIn({ refusal }: { refusal?: string }) {
  useDocumentTitle('Sign in · dozefleet');
  return (
    <Center component="main" mih="100dvh" p="md">
      <Stack w={400} align="center" gap="lg">
        <Brand />
        <Paper withBorder p="xl" w="100%">
          <Form onSubmit={({ key = '' }) => signIn(key)}>
            <Stack>
              <Title order={1} size="h3">
                Sign in
              </Title>
              <PasswordInput name="key" label="Key" error={refusal} required autoFocus autoComplete="off" />
              <Button type="submit">Sign in</Button>
              <Text size="sm" c="dimmed">
                Use an admin or a viewer key. <Code>dozefleet up</Code> prints a link that signs you in.
              </Text>
            </Stack>
          </Form>
        </Paper>
      </Stack>
    </Center>
  );
}
