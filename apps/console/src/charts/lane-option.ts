import { MINUTE_MS } from '#rules';
import type { CustomSeriesOption, CustomSeriesRenderItemAPI, EChartsOption } from 'echarts';
import { FONT, NEUTRALS, type Scheme } from '../app/theme.js';
import { formatLength, formatTime } from '../ui/format.js';
import { fillOf, TILE_SIZE, type Paint } from './paint.js';
import { hoveredIndex, tooltipOf, type TooltipLine } from './tooltip.js';

export interface Span {
  fromMs: number;
  toMs: number;
  paint: Paint;
  label: string;
  details?: TooltipLine[];
  /** Drawn faintly, as what has not happened yet. */
  forecast?: boolean;
}

export interface Lane {
  name: string;
  spans: Span[];
  /** A thin lane holds an input, and a full one a state. */
  thin?: boolean;
}

export interface Lanes {
  lanes: Lane[];
  fromMs: number;
  toMs: number;
  /** Times count from 0 and are not dates. */
  elapsed?: boolean;
  nowMs?: number;
}

export const LANE_HEIGHT = 30;
export const MARGINS = { left: 92, right: 14, top: 18, bottom: 50 };
const MIN_SPAN_WIDTH = 1.5;
/** Time a pixel, at which the windows of light idle nearly touch. */
const CROWDED_MS = 4 * MINUTE_MS;

const CLOCK_LABELS = {
  year: '{yyyy}',
  month: '{d} {MMM}',
  day: '{d} {MMM}',
  hour: '{HH}:{mm}',
  minute: '{HH}:{mm}',
  second: '{HH}:{mm}:{ss}',
  millisecond: '{HH}:{mm}:{ss}',
};

const heightOf = (thin?: boolean) => (thin ? 10 : 20);

function pointOf(api: CustomSeriesRenderItemAPI, atMs: number, lane: number) {
  const [x = 0, y = 0] = api.coord([atMs, lane]);
  return { x, y };
}

function spanSeries({ lanes, elapsed }: Lanes): CustomSeriesOption {
  const spans = lanes.flatMap(({ spans, thin, name }, lane) => spans.map((span) => ({ ...span, lane, thin, name })));
  const writeTime = elapsed ? formatLength : formatTime;
  return {
    id: 'spans',
    type: 'custom',
    clip: true,
    progressive: 0,
    encode: { x: [0, 1], y: 2 },
    data: spans.map(({ fromMs, toMs, lane }) => [fromMs, toMs, lane]),
    renderItem({ dataIndex }, api) {
      const { fromMs, toMs, lane, thin, paint, forecast } = spans[dataIndex]!;
      const { x, y } = pointOf(api, fromMs, lane);
      const width = Math.max(pointOf(api, toMs, lane).x - x, MIN_SPAN_WIDTH);
      // Widened spans lie on top of their neighbours, unless so much time is in view that they would hide them.
      const crowded = pointOf(api, fromMs + CROWDED_MS, lane).x - x < 1;
      const height = heightOf(thin) + (paint.raised && !thin ? 6 : 0);
      return {
        type: 'rect',
        shape: { x, y: y - height / 2, width, height },
        z2: width > MIN_SPAN_WIDTH ? 1 : crowded ? 0 : 2,
        style: { fill: width < TILE_SIZE ? paint.colour : fillOf(paint), opacity: forecast ? 0.5 : 1 },
      };
    },
    tooltip: {
      formatter(hovered) {
        const { name, label, fromMs, toMs, details = [], forecast } = spans[hoveredIndex(hovered)]!;
        const times =
          toMs > fromMs
            ? [
                { name: 'From', value: writeTime(fromMs) },
                { name: 'To', value: writeTime(toMs) },
                { name: 'Length', value: formatLength(toMs - fromMs) },
              ]
            : [{ name: 'At', value: writeTime(fromMs) }];
        return tooltipOf(`${name}: ${label}${forecast ? ' (forecast)' : ''}`, [...details, ...times]);
      },
    },
  };
}

/** An empty track behind each lane. */
function trackSeries({ lanes, fromMs, toMs }: Lanes, scheme: Scheme): CustomSeriesOption {
  return {
    id: 'tracks',
    type: 'custom',
    silent: true,
    z: 1,
    encode: { x: [0, 1], y: 2 },
    data: lanes.map((_, lane) => [fromMs, toMs, lane]),
    renderItem({ dataIndex }, api) {
      const height = heightOf(lanes[dataIndex]?.thin);
      const y = pointOf(api, fromMs, dataIndex).y - height / 2;
      return {
        type: 'rect',
        shape: { x: MARGINS.left, y, width: api.getWidth() - MARGINS.left - MARGINS.right, height },
        style: { fill: NEUTRALS[scheme].line, opacity: 0.45 },
      };
    },
  };
}

function nowSeries({ lanes, nowMs }: Lanes, scheme: Scheme): CustomSeriesOption {
  const { text } = NEUTRALS[scheme];
  return {
    id: 'now',
    type: 'custom',
    silent: true,
    z: 5,
    data: nowMs === undefined ? [] : [[nowMs, 0]],
    renderItem(_, api) {
      const { x } = pointOf(api, Number(api.value(0)), 0);
      const shape = { x1: x, x2: x, y1: MARGINS.top - 3, y2: MARGINS.top + lanes.length * LANE_HEIGHT };
      return {
        type: 'group',
        children: [
          { type: 'line', shape, style: { stroke: text, lineWidth: 1.5 } },
          { type: 'text', style: { x, y: 2, text: 'Now', align: 'center', fill: text, font: `600 11px ${FONT}` } },
        ],
      };
    },
  };
}

export function laneOption(content: Lanes, scheme: Scheme): EChartsOption {
  const { line, accent, text } = NEUTRALS[scheme];
  const zoom = { filterMode: 'weakFilter', minValueSpan: 10_000 } as const;
  const handle = { color: accent, borderColor: accent };
  return {
    // Read as UTC, elapsed time gets its ticks on whole hours in every zone.
    useUTC: content.elapsed,
    grid: { ...MARGINS, outerBoundsMode: 'none' },
    tooltip: {},
    xAxis: {
      type: 'time',
      min: content.fromMs,
      max: content.toMs,
      splitNumber: content.elapsed ? 5 : 8,
      splitLine: { show: true },
      axisLabel: { formatter: content.elapsed ? formatLength : CLOCK_LABELS },
    },
    yAxis: {
      type: 'category',
      inverse: true,
      data: content.lanes.map(({ name }) => name),
      axisLabel: { color: text, fontSize: 12, align: 'left', margin: MARGINS.left, interval: 0 },
    },
    dataZoom: [
      { ...zoom, type: 'inside' },
      {
        ...zoom,
        type: 'slider',
        left: MARGINS.left,
        right: MARGINS.right + 4,
        height: 10,
        bottom: 10,
        showDetail: false,
        showDataShadow: false,
        brushSelect: false,
        borderColor: 'transparent',
        backgroundColor: `${line}70`,
        fillerColor: `${accent}28`,
        handleSize: 16,
        handleStyle: handle,
        emphasis: { handleStyle: handle, handleLabel: { show: false } },
      },
    ],
    series: [trackSeries(content, scheme), spanSeries(content), nowSeries(content, scheme)],
  };
}
