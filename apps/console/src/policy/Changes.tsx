import { Paper } from '@mantine/core';
import { DataTable, type Column } from '../ui/DataTable.js';
import { changesBetween, type Draft } from './draft.js';

const COLUMNS: Column<ReturnType<typeof changesBetween>[number]>[] = [
  { header: 'Setting', cell: ({ key }) => key },
  { header: 'Now', cell: ({ from }) => from ?? 'not set', numeric: true },
  { header: 'After', cell: ({ to }) => <b>{to ?? 'not set'}</b>, numeric: true },
];

export function Changes({ before, after }: { before: Draft; after: Draft }) {
  const changes = changesBetween(before, after);
  if (changes.length === 0) return 'No setting changes.';
  return (
    <Paper withBorder radius="sm" style={{ overflow: 'hidden' }}>
      <DataTable label="Changes" rows={changes} columns={COLUMNS} rowKey={({ key }) => key} maxHeight={280} />
    </Paper>
  );
}
