import { isTransient } from '#client';
import { Box, Button, Skeleton } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { Empty } from './Empty.js';

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  /** Of the placeholder; best near that of the content. */
  height?: number;
  children: (data: Data) => ReactNode;
}

/** A query's answer, or else that it is loading or has failed. An answer stays while the service is away. */
export function Loaded<Data>({ query: { data, error, refetch }, height, children }: LoadedProps<Data>) {
  if (error && (data === undefined || !isTransient(error))) return <Failure error={error} onRetry={refetch} />;
  return data === undefined ? <Placeholder height={height} /> : children(data);
}

export function Placeholder({ height = 120 }: { height?: number }) {
  return (
    <Box role="status" aria-label="Loading" aria-busy p="xs">
      <Skeleton height={height} opacity={0.5} />
    </Box>
  );
}

export function Failure({ error, onRetry }: { error: Error; onRetry: () => unknown }) {
  return (
    <div role="alert">
      <Empty icon={TriangleAlert} title={error.message}>
        <Button variant="default" size="xs" mt="xs" onClick={() => void onRetry()}>
          Try again
        </Button>
      </Empty>
    </div>
  );
}
