import { postWithProgress, ProblemError } from '#client';
import { Alert, Button, Checkbox, Group, Stack } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { client } from '../api/client.js';
import { useRead } from '../api/queries.js';
import { countOf, formatCount } from '../ui/format.js';
import { showSuccess } from '../ui/notices.js';
import { Panel } from '../ui/Panel.js';
import { type Choices, ColumnChoices } from './ColumnChoices.js';
import { Preview } from './Preview.js';
import { useProgress } from './Progress.js';

const CHOOSING_PAUSE_MS = 400;

/** Previews a file, again whenever a choice changes, and then loads it. `token` tells this file from any other. */
export function InventoryForm({ file, token }: { file: File; token: number }) {
  const [choices, setChoices] = useState<Choices>({});
  const [settled] = useDebouncedValue(choices, CHOOSING_PAUSE_MS);
  const [skipRefused, setSkipRefused] = useState(false);
  const [comparing, saving] = [useProgress('Reading the file'), useProgress('Loading')];
  const [cache, navigate] = [useQueryClient(), useNavigate()];

  const preview = useRead(
    ['inventory', token, settled],
    (signal) => {
      comparing.reset();
      const query = { ...settled, dryRun: true, skipRefused: true };
      return postWithProgress(client, '/v1/inventory', { query, body: file, signal, onProgress: comparing.onProgress });
    },
    { pace: 'once', keep: true },
  );
  const load = useMutation({
    onMutate: saving.reset,
    mutationFn: () =>
      postWithProgress(client, '/v1/inventory', {
        query: { ...settled, skipRefused },
        body: file,
        onProgress: saving.onProgress,
      }),
    onSuccess({ devices, created, updated }) {
      const message = `Loaded ${countOf(devices, 'device')}: ${formatCount(created)} new, ${formatCount(updated)} changed`;
      showSuccess(message);
      void cache.invalidateQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'inventory' });
    },
  });

  const { data: receipt, error } = preview;
  const headers = error instanceof ProblemError ? (error.problem.headers as string[] | undefined) : undefined;
  const isStale = preview.isFetching || settled !== choices;
  const isBlocked = !receipt || receipt.devices === 0 || (receipt.errorCount > 0 && !skipRefused);
  const canChoose = receipt ?? headers ?? (error?.message.includes('encoding') || Object.keys(choices).length > 0);
  return (
    <>
      {error && <Alert color="red">{error.message}</Alert>}
      {canChoose && <ColumnChoices receipt={receipt} headers={headers ?? []} choices={choices} onChange={setChoices} />}
      {!error && (
        <Panel title="What will change" description="Nothing is stored until you load it, and then all of it or none.">
          <Stack gap="sm">
            {isStale ? comparing.bar : receipt && <Preview receipt={receipt} />}
            {load.isPending && saving.bar}
            {load.error && <Alert color="red">{load.error.message}</Alert>}
            {receipt && !isStale && (
              <Group justify="end">
                {receipt.errorCount > 0 && (
                  <Checkbox
                    label={`Leave out the ${countOf(receipt.errorCount, 'refused row')}`}
                    checked={skipRefused}
                    onChange={({ currentTarget }) => setSkipRefused(currentTarget.checked)}
                  />
                )}
                <Button
                  disabled={isBlocked}
                  loading={load.isPending}
                  onClick={() => load.mutate(undefined, { onSuccess: () => void navigate('/') })}
                >
                  Load {countOf(receipt.devices, 'device')}
                </Button>
              </Group>
            )}
          </Stack>
        </Panel>
      )}
    </>
  );
}
