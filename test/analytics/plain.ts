// What every query must give, as plain sums over each device's rows. It shares no code with the rollups.

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
const MODES = ['none', 'light', 'deep', 'maintenance', 'off', 'unknown'];

export function timeInModes(timelines, from, to) {
  const ms = Object.fromEntries(MODES.map((mode) => [mode, 0]));
  for (const timeline of timelines) {
    const rows = [{ at: -Infinity, mode: 'unknown' }, ...timeline];
    for (const [index, { at, mode }] of rows.entries())
      ms[mode] += Math.max(0, Math.min(rows[index + 1]?.at ?? to, to) - Math.max(at, from));
  }
  return ms;
}

/** Each row of the period, with the one before it. */
function steps(timelines, from, to) {
  return timelines
    .flatMap((rows) => rows.map((row, index) => ({ row, previous: rows[index - 1] ?? { mode: 'unknown' } })))
    .filter(({ row }) => row.at >= from && row.at < to);
}

function idleOf({ mode, deep }) {
  if (mode === 'maintenance') return deep === 'IDLE_MAINTENANCE' ? 'deep' : 'light';
  return mode === 'light' || mode === 'deep' ? mode : null;
}

function percentiles(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (percent) => sorted.find((_, index) => (index + 1) * 100 >= percent * sorted.length) ?? null;
  return { count: sorted.length, minMs: at(0), p50Ms: at(50), p90Ms: at(90), p99Ms: at(99), maxMs: at(100) };
}

export const FIGURES = {
  residency: (timelines, from, to) => ({ ms: timeInModes(timelines, from, to) }),

  'time-to-idle'(timelines, from, to) {
    const rows = steps(timelines, from, to).map(({ row }) => row);
    const of = (idle) =>
      rows.filter(({ mode, descentMs }) => mode === idle && descentMs !== null).map((row) => row.descentMs);
    return { light: percentiles(of('light')), deep: percentiles(of('deep')) };
  },

  'idle-endings'(timelines, from, to) {
    const reasons = {};
    for (const { row, previous } of steps(timelines, from, to)) {
      const ended = idleOf(previous) === 'deep' ? idleOf(row) !== 'deep' : idleOf(previous) && !idleOf(row);
      if (ended) (reasons[row.reason] ??= { reason: row.reason, light: 0, deep: 0 })[idleOf(previous)]++;
    }
    const ranked = Object.keys(reasons)
      .sort()
      .map((reason) => reasons[reason]);
    return { reasons: ranked.sort((a, b) => b.light + b.deep - (a.light + a.deep)) };
  },

  windows(timelines, from, to) {
    const opened = steps(timelines, from, to).filter(
      ({ row, previous }) =>
        row.mode === 'maintenance' && (previous.mode !== row.mode || idleOf(previous) !== idleOf(row)),
    );
    const deep = opened.filter(({ row }) => idleOf(row) === 'deep').length;
    const { off, unknown } = timeInModes(timelines, from, to);
    const runningMs = timelines.length * (to - from) - off - unknown;
    return {
      light: opened.length - deep,
      deep,
      runningMs,
      perDay: runningMs ? (opened.length * DAY) / runningMs : null,
    };
  },
};

export function isSleepless(rows, from, to) {
  const ms = timeInModes([rows], from, to);
  const inForce = rows.filter(({ at }, index) => at < to && (at >= from || (rows[index + 1]?.at ?? Infinity) > from));
  return ms.off + ms.unknown < to - from && inForce.every((row) => idleOf(row) !== 'deep');
}

/** The edges of a period's local hours or days, found by reading the zone's clock every quarter of an hour. */
export function edgesOf(from, to, interval, timeZone) {
  const clock = new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'short' });
  const edges = [from];
  const step = HOUR / 4;
  for (let at = from - (from % step) + step; interval && at < to; at += step)
    if (clock.format(at).endsWith(interval === 'hour' ? ':00' : '00:00')) edges.push(at);
  return [...edges, to];
}
