import type { Schemas } from '#client';
import { plainLabel } from '#rules';
import { lengthStep, SeriesChart } from '../charts/SeriesChart.js';
import { IDLE_MODES, MODE_LOOKS } from '../modes/looks.js';
import { ModeLegend } from '../modes/ModeLegend.js';
import type { Column } from '../ui/DataTable.js';
import { formatLength } from '../ui/format.js';
import { SeriesPanels } from './SeriesPanels.js';

const PERCENTILES = [
  ['p50Ms', 'median'],
  ['p90Ms', '90%'],
  ['p99Ms', '99%'],
] as const;

const COLUMNS: Column<Schemas['TimeToIdle']>[] = IDLE_MODES.flatMap((mode) =>
  PERCENTILES.map(([field, name]) => ({
    header: `${plainLabel(mode)}, ${name}`,
    cell: (item) => formatLength(item[mode][field]),
    numeric: true,
    minor: field === 'p99Ms' || undefined,
  })),
);

export default function TimeToIdle() {
  return (
    <SeriesPanels
      route="/v1/analytics/time-to-idle"
      title="Time to idle"
      description="The median time from the screen being off and the charger out to the first idle"
      columns={COLUMNS}
      counts={({ light, deep }) => light.count + deep.count > 0}
      chart={(items, axis) => (
        <>
          <SeriesChart
            {...axis}
            label="Median time to light and to deep idle"
            series={IDLE_MODES.map((mode) => ({ ...MODE_LOOKS[mode], values: items.map((item) => item[mode].p50Ms) }))}
            format={formatLength}
            step={lengthStep}
            lines={!axis.rows}
          />
          <ModeLegend modes={IDLE_MODES} />
        </>
      )}
    />
  );
}
