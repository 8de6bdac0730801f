import { Group } from '@mantine/core';
import type { EChartsType } from 'echarts/core';
import { useState, type ReactNode } from 'react';
import { Chart, useScheme } from './Chart.js';
import { LANE_HEIGHT, laneOption, MARGINS, type Lanes } from './lane-option.js';
import { ZoomButtons } from './ZoomButtons.js';

/** Spans of time in lanes, zoomable by pointer and by keyboard. */
export function LaneChart({ label, legend, ...content }: Lanes & { label: string; legend?: ReactNode }) {
  const [chart, setChart] = useState<EChartsType>();
  const option = laneOption(content, useScheme());
  const height = content.lanes.length * LANE_HEIGHT + MARGINS.top + MARGINS.bottom;
  return (
    <>
      <Chart label={label} option={option} height={height} onCreate={setChart} />
      <Group gap="xs" align="center">
        {legend}
        {chart && <ZoomButtons key={chart.id} chart={chart} lengthMs={content.toMs - content.fromMs} />}
      </Group>
    </>
  );
}
