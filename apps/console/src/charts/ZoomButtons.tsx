import { ActionIcon, Group, Text } from '@mantine/core';
import type { EChartsType } from 'echarts/core';
import { ChevronLeft, ChevronRight, Maximize2, ZoomIn, ZoomOut } from 'lucide-react';
import { useEffect, useState } from 'react';
import { formatLength } from '../ui/format.js';

/** Each scales the visible range, and shifts it by a part of its width. */
const MOVES = [
  { name: 'Earlier', Icon: ChevronLeft, scale: 1, shift: -0.5 },
  { name: 'Zoom in', Icon: ZoomIn, scale: 0.5, shift: 0 },
  { name: 'Zoom out', Icon: ZoomOut, scale: 2, shift: 0 },
  { name: 'Later', Icon: ChevronRight, scale: 1, shift: 0.5 },
  { name: 'Show all', Icon: Maximize2, scale: Infinity, shift: 0 },
];

/** In percent of the whole axis. */
interface Range {
  start: number;
  end: number;
}

export function ZoomButtons({ chart, lengthMs }: { chart: EChartsType; lengthMs: number }) {
  const [{ start, end }, setRange] = useState<Range>({ start: 0, end: 100 });
  // The listener goes when the chart is disposed of, which is also when this component is replaced.
  useEffect(() => void chart.on('datazoom', () => setRange((chart.getOption().dataZoom as [Range])[0])), [chart]);

  function move(scale: number, shift: number) {
    const width = Math.min(100, (end - start) * scale);
    const from = Math.max(0, Math.min(100 - width, (start + end - width) / 2 + shift * width));
    chart.dispatchAction({ type: 'dataZoom', start: from, end: from + width });
  }

  return (
    <Group gap="xs" ml="auto">
      <Text size="xs" c="dimmed" aria-live="polite">
        {end - start < 100 && `${formatLength(Math.round((lengthMs * (end - start)) / 100))} in view`}
      </Text>
      <ActionIcon.Group>
        {MOVES.map(({ name, Icon, scale, shift }) => (
          <ActionIcon key={name} variant="default" title={name} aria-label={name} onClick={() => move(scale, shift)}>
            <Icon size={14} />
          </ActionIcon>
        ))}
      </ActionIcon.Group>
    </Group>
  );
}
