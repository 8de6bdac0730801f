import type { Schemas } from '#client';
import { plainLabel, reasonInWords } from '#rules';
import { SeriesChart, type Axis } from '../charts/SeriesChart.js';
import { Legend } from '../charts/Legend.js';
import type { Paint } from '../charts/paint.js';
import type { Column } from '../ui/DataTable.js';
import { formatCount, sum } from '../ui/format.js';
import { SeriesPanels } from './SeriesPanels.js';

type Endings = Schemas['IdleEndings'];

/** None of these is a mode's colour. The last takes every reason that the others do not. */
const CAUSES: (Paint & { label: string; pattern: RegExp })[] = [
  { label: 'Screen', pattern: /screen|unlock/, colour: '#d9569b' },
  { label: 'Motion', pattern: /motion|moved/, colour: '#12939e', texture: 'rising' },
  { label: 'Charger', pattern: /charg|plug/, colour: '#e8804a', texture: 'falling' },
  { label: 'Alarm clock', pattern: /alarm/, colour: '#8fa832', texture: 'dotted' },
  { label: 'Other', pattern: /^/, colour: '#a08672', texture: 'crossed' },
];

function countBy(cause: (typeof CAUSES)[number], { reasons }: Endings): number {
  const own = reasons.filter(({ reason }) => CAUSES.find(({ pattern }) => pattern.test(reason)) === cause);
  return sum(own.map(({ light, deep }) => light + deep));
}

function describeCommonest({ reasons }: Endings): string | null {
  const commonest = reasons
    .slice(0, 4)
    .map(({ reason, light, deep }) => `${reasonInWords(reason)} (${formatCount(light + deep)})`);
  return plainLabel(commonest.join(', ')) || null;
}

const COLUMNS: Column<Endings>[] = [
  {
    header: 'Light idle ended',
    cell: ({ reasons }) => formatCount(sum(reasons.map(({ light }) => light))),
    numeric: true,
  },
  {
    header: 'Deep idle ended',
    cell: ({ reasons }) => formatCount(sum(reasons.map(({ deep }) => deep))),
    numeric: true,
  },
  { header: 'Commonest reasons', cell: describeCommonest, prose: true },
];

function chart(items: Endings[], axis: Axis) {
  const series = CAUSES.map((cause) => ({ ...cause, values: items.map((item) => countBy(cause, item)) }));
  return (
    <>
      <SeriesChart {...axis} label="Endings of idle by cause" series={series} format={formatCount} stacked />
      <Legend entries={CAUSES} />
    </>
  );
}

export default function IdleEndings() {
  return (
    <SeriesPanels
      route="/v1/analytics/idle-endings"
      title="What ended idle"
      description="How often each cause woke a device. A maintenance window is not an ending."
      columns={COLUMNS}
      counts={({ reasons }) => reasons.length > 0}
      chart={chart}
    />
  );
}
