import type { PathFor } from '#client';
import { Button } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { Download as DownloadIcon } from 'lucide-react';
import { client } from '../api/client.js';
import { showFailure } from './notices.js';

type CsvRoute = Extract<PathFor<'get'>, `/v1/analytics/${string}` | '/v1/devices'>;

/** A plain link could not carry the key, so the file is fetched and then handed to the browser. */
async function download(route: CsvRoute, query: object): Promise<void> {
  const response = await client.raw('get', route, { query: { ...query, format: 'csv' } });
  const link = document.createElement('a');
  // Without a byte-order mark, Excel reads the names of devices and places in the computer's code page.
  const mark = route === '/v1/devices' ? '\ufeff' : '';
  link.href = URL.createObjectURL(new Blob([mark, await response.blob()], { type: 'text/csv' }));
  link.download = `${route.split('/').at(-1)}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

export function Download({ route, query }: { route: CsvRoute; query: object }) {
  const { mutate, isPending } = useMutation({
    mutationFn: () => download(route, query),
    onError: (error) => showFailure('The download failed', error),
  });
  return (
    <Button
      variant="default"
      size="xs"
      leftSection={<DownloadIcon size={14} />}
      loading={isPending}
      onClick={() => mutate()}
    >
      CSV
    </Button>
  );
}
