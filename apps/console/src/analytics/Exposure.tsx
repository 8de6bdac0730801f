import type { Schemas } from '#client';
import { HOUR_MS, labelFor } from '#rules';
import { Box } from '@mantine/core';
import { usePages } from '../api/queries.js';
import { SeriesChart } from '../charts/SeriesChart.js';
import { IDLE_MODES, MODE_LOOKS } from '../modes/looks.js';
import { ModeLegend } from '../modes/ModeLegend.js';
import { useAddress } from '../ui/address.js';
import { PagedTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { ChoiceFilter } from '../ui/filters.js';
import { formatCount } from '../ui/format.js';
import { Panel } from '../ui/Panel.js';
import { Download } from '../ui/Download.js';
import { useAnalyticsQuery } from './use-analytics-query.js';

const ROUTE = '/v1/analytics/whitelist-exposure';
/** The packages come with the most idle first, and the table has the rest. */
const MAX_CHARTED = 12;

const SOURCES = (['all', 'entries', 'reports'] as const).map((value) => ({
  value,
  label: labelFor('exposure', value),
}));

const formatHours = (hours: number) => `${formatCount(hours)} h`;

const COLUMNS: Column<Schemas['PackageExposure']>[] = [
  { header: 'Package', cell: (item) => item.package },
  { header: 'Devices', cell: ({ devices }) => formatCount(devices), numeric: true },
  { header: 'Exempt in light idle', cell: ({ lightMs }) => formatHours(lightMs / HOUR_MS), numeric: true },
  { header: 'Exempt in deep idle', cell: ({ deepMs }) => formatHours(deepMs / HOUR_MS), numeric: true },
];

export default function Exposure() {
  const source = useAddress().choice('source', ['entries', 'reports']);
  const query = { ...useAnalyticsQuery(), source };
  const pages = usePages(ROUTE, { query, pace: 'once' });
  const items = pages.query.data?.items.slice(0, MAX_CHARTED) ?? [];
  return (
    <Panel
      title="Whitelist exposure"
      description="The hours of idle during which each app was exempt, summed over devices"
      actions={
        <>
          <ChoiceFilter name="source" label="Source" choices={SOURCES} fallback="all" width={160} />
          <Download route={ROUTE} query={query} />
        </>
      }
      flush
    >
      {items.length > 0 && (
        <Box px="md" pb="md">
          <SeriesChart
            label="Hours of idle for which each package was exempt"
            categories={items.map((item) => item.package)}
            series={IDLE_MODES.map((mode) => ({
              ...MODE_LOOKS[mode],
              values: items.map((item) => item[`${mode}Ms`] / HOUR_MS),
            }))}
            format={formatHours}
            rows
            stacked
          />
          <ModeLegend modes={IDLE_MODES} />
        </Box>
      )}
      <PagedTable
        label="Whitelist exposure"
        pages={pages}
        columns={COLUMNS}
        rowKey={(item) => item.package}
        empty={<Empty title="No app was exempt in this period">An entry counts from the time when it was set.</Empty>}
      />
    </Panel>
  );
}
