import { ActionIcon, Group } from '@mantine/core';
import { ChevronLeft, ChevronRight, Maximize2, ZoomIn, ZoomOut } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import { Chart, useScheme, type ChartHandle } from './Chart.js';
import { LANE_HEIGHT, laneOption, MARGINS, type Lanes } from './lane-option.js';

/** Each scales the visible range, and shifts it by a part of its width. */
const MOVES = [
  { name: 'Earlier', Icon: ChevronLeft, scale: 1, shift: -0.5 },
  { name: 'Zoom in', Icon: ZoomIn, scale: 0.5, shift: 0 },
  { name: 'Zoom out', Icon: ZoomOut, scale: 2, shift: 0 },
  { name: 'Later', Icon: ChevronRight, scale: 1, shift: 0.5 },
  { name: 'Show all', Icon: Maximize2, scale: Infinity, shift: 0 },
];

/** Spans of time in lanes, zoomable by pointer and by keyboard. */
export function LaneChart({ label, legend, ...content }: Lanes & { label: string; legend?: ReactNode }) {
  const handle = useRef<ChartHandle>(null);
  const option = laneOption(content, useScheme());

  function move(scale: number, shift: number) {
    const chart = handle.current?.chart();
    if (!chart) return;
    const [{ start, end }] = chart.getOption().dataZoom as [{ start: number; end: number }];
    const width = Math.min(100, (end - start) * scale);
    const from = Math.max(0, Math.min(100 - width, (start + end - width) / 2 + shift * width));
    chart.dispatchAction({ type: 'dataZoom', start: from, end: from + width });
  }

  const height = content.lanes.length * LANE_HEIGHT + MARGINS.top + MARGINS.bottom;
  return (
    <>
      <Chart ref={handle} label={label} option={option} height={height} />
      <Group gap="xs" align="baseline">
        {legend}
        <ActionIcon.Group ml="auto">
          {MOVES.map(({ name, Icon, scale, shift }) => (
            <ActionIcon key={name} variant="default" title={name} aria-label={name} onClick={() => move(scale, shift)}>
              <Icon size={14} />
            </ActionIcon>
          ))}
        </ActionIcon.Group>
      </Group>
    </>
  );
}
