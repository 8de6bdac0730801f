import type { Schemas } from '#client';
import { Text } from '@mantine/core';
import { CircleCheck } from 'lucide-react';
import { usePages } from '../api/queries.js';
import { PagedTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { Note } from '../ui/Facts.js';
import { countOf, formatShare, sum } from '../ui/format.js';
import { Panel } from '../ui/Panel.js';
import { DeviceLink } from '../ui/TextLink.js';
import { Download } from '../ui/Download.js';
import { useAnalyticsQuery } from './use-analytics-query.js';

const ROUTE = '/v1/analytics/never-deep';

const COLUMNS: Column<Schemas['SleeplessDevice']>[] = [
  { header: 'Device', cell: ({ id }) => <DeviceLink id={id} /> },
  { header: 'Group', cell: ({ group }) => group, minor: true },
  { header: 'Model', cell: ({ model }) => model, minor: true },
  {
    header: 'Likeliest cause',
    cell: ({ finding }) =>
      finding && (
        <>
          <Text size="sm" fw={500}>
            {finding.title}
          </Text>
          <Note>{finding.evidence}</Note>
        </>
      ),
    prose: true,
  },
  { header: 'Awake', cell: ({ ms }) => formatShare(ms.none, sum(Object.values(ms))), numeric: true },
  { header: 'Light idle', cell: ({ ms }) => formatShare(ms.light, sum(Object.values(ms))), numeric: true },
];

export default function NeverDeep() {
  const query = useAnalyticsQuery();
  const pages = usePages(ROUTE, { query, pace: 'once' });
  const total = pages.query.data?.total;
  return (
    <Panel
      title="Devices that never reached deep idle"
      description={total !== undefined && `${countOf(total, 'device')} in this period`}
      actions={<Download route={ROUTE} query={query} />}
      flush
    >
      <PagedTable
        label="Devices that never reached deep idle"
        pages={pages}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        empty={<Empty icon={CircleCheck} title="Every device that ran reached deep idle" />}
      />
    </Panel>
  );
}
