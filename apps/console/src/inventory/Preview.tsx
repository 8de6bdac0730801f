import type { Schemas } from '#client';
import { Paper, Text } from '@mantine/core';
import { DataTable, type Column } from '../ui/DataTable.js';
import { Fact, Facts } from '../ui/Facts.js';
import { countOf, formatCount } from '../ui/format.js';
import { RemarkList } from '../ui/Remarks.js';
import { Tag } from '../ui/Tag.js';
import { Effects } from './Effects.js';

type Receipt = Schemas['InventoryReceipt'];
type Example = Receipt['examples'][number];

function changeOf({ before, after }: Example, valueOf: (placement: Example['after']) => string | null | undefined) {
  const [old, next] = [(before && valueOf(before)) ?? null, valueOf(after) ?? null];
  if (!before || old === next) return next;
  return (
    <>
      <Text span inherit c="dimmed">
        {old ?? 'none'} →
      </Text>{' '}
      <b>{next ?? 'none'}</b>
    </>
  );
}

function columnsOf({ columns }: Receipt): Column<Example>[] {
  const labelled = (name: string): Column<Example> => ({
    header: name,
    cell: (example) => changeOf(example, ({ labels }) => (Object.hasOwn(labels, name) ? labels[name] : null)),
  });
  return [
    { header: 'Device', cell: ({ id }) => <b>{id}</b> },
    { header: 'Change', cell: ({ before }) => (before ? <Tag>Changed</Tag> : <Tag tone="good">New</Tag>) },
    { header: 'Group', cell: (example) => changeOf(example, ({ group }) => group) },
    ...columns.flatMap(({ label }) => (label === null ? [] : labelled(label))),
  ];
}

/** What a dry run found. */
export function Preview({ receipt }: { receipt: Receipt }) {
  const { created, updated, moved, unchanged, errors, errorCount, warnings, examples } = receipt;
  return (
    <>
      <Facts>
        <Fact name="New">{formatCount(created)}</Fact>
        <Fact name="Changed" note={moved > 0 && `${formatCount(moved)} to another group`}>
          {formatCount(updated)}
        </Fact>
        <Fact name="Unchanged">{formatCount(unchanged)}</Fact>
        <Fact name="Refused">{formatCount(errorCount)}</Fact>
      </Facts>
      <RemarkList colour="red" title={`${countOf(errorCount, 'row')} cannot be loaded`} remarks={errors} />
      <RemarkList title="Check these" remarks={warnings.map((message) => ({ message }))} />
      <Effects receipt={receipt} />
      {examples.length > 0 && (
        <Paper withBorder radius="sm" style={{ overflow: 'hidden' }}>
          <DataTable
            label="The first changes"
            rows={examples}
            columns={columnsOf(receipt)}
            rowKey={({ id }) => id}
            maxHeight={260}
          />
        </Paper>
      )}
    </>
  );
}
