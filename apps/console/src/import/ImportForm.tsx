import type { Schemas } from '#client';
import {
  Alert,
  Autocomplete,
  Button,
  Group,
  Progress,
  Select,
  SimpleGrid,
  Stack,
  Text,
  TextInput,
} from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { API_LEVELS } from '../policy/levels.js';
import { useCanEdit, useTerritory } from '../session/caller.js';
import { Form, type Fields } from '../ui/Form.js';
import { formatShare, TIME_ZONES } from '../ui/format.js';
import { Panel } from '../ui/Panel.js';
import { deviceAddress } from '../ui/TextLink.js';
import { Explanation } from './Explanation.js';
import { uploading } from './upload.js';

function hintsOf({ api, tz, year }: Fields) {
  return { api: Number(api) || undefined, tz, year: Number(year) || undefined };
}

function timelineAddress({ deviceId, from, to }: Schemas['ImportReceipt']): string {
  return `${deviceAddress(deviceId)}${from && to && from < to ? `?${new URLSearchParams({ from, to })}` : ''}`;
}

export function ImportForm({ file }: { file: File }) {
  const canEdit = useCanEdit();
  const territory = useTerritory();
  const navigate = useNavigate();
  const [sent, setSent] = useState(0);

  const upload = useMutation({
    async mutationFn(fields: Fields) {
      setSent(0);
      const [client, query] = [uploading(file, setSent), hintsOf(fields)];
      const path = { id: fields.device ?? '' };
      const response = await (fields.intent === 'import'
        ? client.raw('post', '/v1/devices/{id}/import', { path, query })
        : client.raw('post', '/v1/explain', { query: { ...query, app: fields.app?.trim() || undefined } }));
      return (await response.json()) as Schemas['ImportReceipt' | 'Explanation'];
    },
  });

  function submit(fields: Fields) {
    upload.mutate(fields, {
      onSuccess(answer) {
        if ('deviceId' in answer) void navigate(timelineAddress(answer), { state: answer });
      },
    });
  }

  const button = { type: 'submit', name: 'intent', disabled: upload.isPending } as const;
  return (
    <>
      <Panel title="About the file" description="The level, zone and year are needed only where the file does not say.">
        <Form onSubmit={submit}>
          <Stack>
            <SimpleGrid cols={{ base: 2, md: 5 }}>
              {canEdit && (
                <TextInput
                  name="device"
                  label="Device id"
                  placeholder={territory && 'One of your devices'}
                  defaultValue={territory ? '' : file.name.replace(/(\.\w{1,4})+$/, '').slice(0, 128)}
                  required
                />
              )}
              <Select name="api" label="Android level" placeholder="From the file" data={API_LEVELS} clearable />
              <Autocomplete
                name="tz"
                label="Time zone of its clock"
                placeholder="From the file"
                data={TIME_ZONES}
                limit={20}
              />
              <TextInput name="year" label="Year" placeholder="From the file" type="number" min={2015} max={9999} />
              <TextInput name="app" label="App to explain" placeholder="com.example.mail" />
            </SimpleGrid>
            {upload.error && <Alert color="red">{upload.error.message}</Alert>}
            <Group gap="xs">
              {canEdit && (
                <Button {...button} value="import">
                  Import
                </Button>
              )}
              <Button {...button} value="explain" variant="default" formNoValidate>
                Explain without storing
              </Button>
              {upload.isPending && (
                <>
                  <Progress flex={1} ml="md" aria-label="Upload" value={sent * 100} animated={sent === 1} />
                  <Text size="sm" c="dimmed" w={130} role="status">
                    {sent < 1 ? `Sending, ${formatShare(sent)}` : 'Reading the file…'}
                  </Text>
                </>
              )}
            </Group>
          </Stack>
        </Form>
      </Panel>
      {upload.data && 'findings' in upload.data && <Explanation explanation={upload.data} />}
    </>
  );
}
