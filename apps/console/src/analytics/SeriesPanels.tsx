import type { Item } from '#client';
import { plainLabel } from '#rules';
import { Box, Text } from '@mantine/core';
import { ChartColumn } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries.js';
import type { Axis } from '../charts/SeriesChart.js';
import { useLabels } from '../device/labels.js';
import { DataTable, type Column } from '../ui/DataTable.js';
import { Empty } from '../ui/Empty.js';
import { ChoiceFilter } from '../ui/filters.js';
import { formatCount } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Panel } from '../ui/Panel.js';
import { Download } from '../ui/Download.js';
import { timeAxis } from './series.js';
import { useGrouping, useAnalyticsQuery } from './use-analytics-query.js';

type AnalyticsRoute = `/v1/analytics/${'residency' | 'time-to-idle' | 'idle-endings' | 'windows'}`;
type Keyed = { key: string | null; start: string; devices: number };

/** The most keys that the chart by key, and its table, show. */
const MAX_KEYS = 50;

const INTERVALS = [
  { value: 'hour', label: 'By hour' },
  { value: 'day', label: 'By day' },
];
const GROUPINGS = { group: 'group', model: 'model', api: 'API level', device: 'device' };

function nameOf(by: string): string {
  return GROUPINGS[by as keyof typeof GROUPINGS] ?? by.replace(':', ' ');
}

/** The fixed groupings, and one for each label in use. */
function useGroupingChoices(chosen: string) {
  const labels = useLabels().map(({ name }) => `label:${name}`);
  const values = new Set([...Object.keys(GROUPINGS), ...labels, chosen]);
  return [...values].map((value) => ({ value, label: `By ${nameOf(value)}` }));
}

interface SeriesPanelsProps<Route extends AnalyticsRoute> {
  route: Route;
  title: string;
  description: string;
  chart: (items: Item<Route>[], axis: Axis) => ReactNode;
  columns: Column<Item<Route>>[];
  /** Whether an item has anything to draw. */
  counts: (item: Item<Route>) => boolean;
}

/** The same figures twice: over time, and divided by a property of the devices, with its figures as a table. */
export function SeriesPanels<Route extends AnalyticsRoute>(props: SeriesPanelsProps<Route>) {
  type Row = Item<Route> & Keyed;
  const { title, description, chart, columns, counts } = props;
  const route: AnalyticsRoute = props.route;
  const { interval, tz, by } = useGrouping();
  const common = useAnalyticsQuery();
  const queries = { overTime: { ...common, interval, tz }, byKey: { ...common, by, limit: MAX_KEYS } };
  const overTime = useApi(route, { query: queries.overTime, pace: 'once' });
  const byKey = useApi(route, { query: queries.byKey, pace: 'once' });
  const groupings = useGroupingChoices(by);

  const keyOf = ({ key }: Keyed) => key ?? `No ${nameOf(by)}`;
  const keyColumns: Column<Row>[] = [
    { header: plainLabel(nameOf(by)), cell: keyOf },
    { header: 'Devices', cell: ({ devices }) => formatCount(devices), numeric: true },
  ];

  function drawn(content: (rows: Row[], next: string | null) => ReactNode) {
    return ({ items, next }: { items: Keyed[]; next: string | null }) =>
      (items as Row[]).some(counts) ? (
        content(items as Row[], next)
      ) : (
        <Empty icon={ChartColumn} title="Nothing to show for this period" />
      );
  }

  return (
    <>
      <Panel
        title={title}
        description={description}
        actions={
          <>
            <ChoiceFilter name="interval" label="Interval" choices={INTERVALS} fallback={interval} width={104} />
            <Download route={route} query={queries.overTime} />
          </>
        }
      >
        <Loaded query={overTime} height={270}>
          {drawn((rows, next) => (
            <>
              {chart(rows, timeAxis(rows, interval))}
              {next && <Cut shown={rows.length} />}
            </>
          ))}
        </Loaded>
      </Panel>
      <Panel
        title={`By ${nameOf(by)}`}
        actions={
          <>
            <ChoiceFilter name="by" label="Grouping" choices={groupings} fallback={by} width={150} />
            <Download route={route} query={queries.byKey} />
          </>
        }
        flush
      >
        <Loaded query={byKey} height={300}>
          {drawn((rows, next) => (
            <>
              <Box px="md" pb="md">
                {chart(rows, { categories: rows.map(keyOf), rows: true })}
                {next && <Cut shown={rows.length} />}
              </Box>
              <DataTable
                label={`${title} by ${nameOf(by)}`}
                rows={rows}
                columns={[...keyColumns, ...columns]}
                rowKey={(_, index) => index}
              />
            </>
          ))}
        </Loaded>
      </Panel>
    </>
  );
}

function Cut({ shown }: { shown: number }) {
  return (
    <Text size="xs" c="var(--warning)" mt="xs">
      These are the first {formatCount(shown)}. The CSV has them all.
    </Text>
  );
}
