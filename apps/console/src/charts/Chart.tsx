import { useComputedColorScheme } from '@mantine/core';
import type { EChartsOption } from 'echarts';
import { BarChart, CustomChart, LineChart } from 'echarts/charts';
import { DataZoomComponent, GridComponent, TooltipComponent } from 'echarts/components';
import { init, use as register, type EChartsType } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';
import { useEffect, useRef } from 'react';
import { FONT, NEUTRALS, type Scheme } from '../app/theme.js';

register([BarChart, CustomChart, LineChart, DataZoomComponent, GridComponent, TooltipComponent, CanvasRenderer]);

export function useScheme(): Scheme {
  return useComputedColorScheme('light', { getInitialValueInEffect: false });
}

function themeOf(scheme: Scheme) {
  const { panel, line, text, dimmed } = NEUTRALS[scheme];
  const axis = {
    axisLine: { show: false },
    axisTick: { show: false },
    axisLabel: { color: dimmed, fontSize: 11, hideOverlap: true },
    splitLine: { lineStyle: { color: line } },
  };
  return {
    animation: false,
    textStyle: { fontFamily: FONT },
    categoryAxis: axis,
    valueAxis: axis,
    timeAxis: axis,
    tooltip: { backgroundColor: panel, borderColor: line, textStyle: { color: text }, confine: true },
  };
}

interface ChartProps {
  /** What the chart shows, for those who cannot see it. */
  label: string;
  option: EChartsOption;
  height: number;
  /** Must not change between renders. */
  onCreate?: (chart: EChartsType) => void;
}

export function Chart({ label, option, height, onCreate }: ChartProps) {
  const container = useRef<HTMLDivElement>(null);
  const chart = useRef<EChartsType>(undefined);
  const scheme = useScheme();

  useEffect(() => {
    const element = container.current!;
    const created = (chart.current = init(element, themeOf(scheme)));
    const observer = new ResizeObserver(() => created.resize());
    observer.observe(element);
    onCreate?.(created);
    return () => {
      observer.disconnect();
      created.dispose();
    };
  }, [scheme, onCreate]);

  // Merging keeps the zoom while the data is renewed.
  useEffect(() => chart.current?.setOption(option, { replaceMerge: 'series' }), [option, scheme]);

  return (
    <div
      role="img"
      aria-label={label}
      // A zoomable chart would swallow every turn of the wheel, and the page could not be scrolled past it.
      onWheelCapture={(event) => event.ctrlKey || event.stopPropagation()}
    >
      <div ref={container} style={{ height }} />
    </div>
  );
}
