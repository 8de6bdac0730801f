import { colours, formatTime, modeStrip, stripWidth, type ModeChange, type Period } from '../common/index.js';

const DAY_MS = 86_400_000;
const DATE_WIDTH = 'YYYY-MM-DD  '.length;
const AXIS_HOURS = ['00', '03', '06', '09', '12', '15', '18', '21'];

/** One strip for up to a day; for longer, a strip for each local day that has data, so that the nights line up. */
export function drawPeriod(changes: ModeChange[], period: Period, width = stripWidth()): string {
  if (period.toMs - period.fromMs <= DAY_MS) {
    const clock = (timeMs: number) => formatTime(timeMs).slice(11);
    const axis = clock(period.fromMs) + clock(period.toMs).padStart(width - clock(period.fromMs).length);
    return `${modeStrip(changes, period, width)}\n${colours.dim(axis)}`;
  }

  const tickWidth = Math.max(3, Math.floor((width - DATE_WIDTH) / AXIS_HOURS.length));
  const axis = ' '.repeat(DATE_WIDTH) + AXIS_HOURS.map((hour) => hour.padEnd(tickWidth)).join('');
  const known = [...changes, { atMs: period.toMs, mode: 'unknown' as const }];
  const lines = [colours.dim(axis.trimEnd())];
  for (const day of localDays(period)) {
    const fromMs = Math.max(day.fromMs, period.fromMs);
    const carried = known.findLast(({ atMs }) => atMs <= fromMs)?.mode ?? 'unknown';
    const ofDay = [{ atMs: fromMs, mode: carried }, ...known.filter(({ atMs }) => atMs > fromMs && atMs < day.toMs)];
    if (ofDay.every(({ mode }) => mode === 'unknown')) continue;
    lines.push(`${formatTime(day.fromMs).slice(0, 10)}  ${modeStrip(ofDay, day, tickWidth * AXIS_HOURS.length)}`);
  }
  return lines.join('\n');
}

function* localDays({ fromMs, toMs }: Period): Generator<Period> {
  for (let startMs = new Date(fromMs).setHours(0, 0, 0, 0); startMs < toMs;) {
    const endMs = new Date(startMs).setHours(24, 0, 0, 0);
    yield { fromMs: startMs, toMs: endMs };
    startMs = endMs;
  }
}
