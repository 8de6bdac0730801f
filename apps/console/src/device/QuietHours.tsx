import type { Schemas } from '#client';
import { useApi } from '../api/queries.js';
import { SeriesChart } from '../charts/SeriesChart.js';
import { MODE_LOOKS } from '../modes/looks.js';
import { Empty } from '../ui/Empty.js';
import { formatShare, TIME_ZONE } from '../ui/format.js';
import { Loaded } from '../ui/Loaded.js';
import { Panel } from '../ui/Panel.js';

function describe(quiet: Schemas['QuietHours']['quiet'] | undefined): string {
  const usual = quiet?.map(({ start, end }) => `${start} to ${end}`).join(', ');
  return `Deep idle by hour of the day, over 28 days.${usual ? ` Usually quiet ${usual}.` : ''}`;
}

export function QuietHours({ id }: { id: string }) {
  const query = useApi('/v1/devices/{id}/quiet-hours', { path: { id }, query: { tz: TIME_ZONE }, pace: 'slow' });
  return (
    <Panel title="Quiet hours" description={describe(query.data?.quiet)}>
      <Loaded query={query}>
        {({ hours }) =>
          hours.every(({ deepMs }) => deepMs === 0) ? (
            <Empty title="No deep idle in the last 28 days" />
          ) : (
            <SeriesChart
              label="Share of deep idle in each hour of the day"
              categories={hours.map(({ hour }) => `${String(hour).padStart(2, '0')}:00`)}
              series={[{ ...MODE_LOOKS.deep, values: hours.map(({ share }) => share) }]}
              format={formatShare}
              max={1}
              step={0.5}
              height={140}
            />
          )
        }
      </Loaded>
    </Panel>
  );
}
