import type { Schemas } from '#client';
import { DOZE_MODES } from '#doze';
import { DAY_MS } from '#rules';
import { Stack, Text } from '@mantine/core';
import { lengthStep, SeriesChart } from '../charts/SeriesChart.js';
import type { Lane } from '../charts/lane-option.js';
import { LaneChart } from '../charts/LaneChart.js';
import { IDLE_MODES, MODE_LOOKS } from '../modes/looks.js';
import { ModeLegend } from '../modes/ModeLegend.js';
import { Fact, Facts } from '../ui/Facts.js';
import { formatCount, formatLength } from '../ui/format.js';

type Steps = Schemas['LadderStep'][];

const MAX_RUNGS = 40;

/** The end of the day cuts the last step short, and that is not its length. */
function uncut(steps: Steps): Steps {
  return steps.map((step) => ({ ...step, durationMs: step.fullDurationMs ?? step.durationMs }));
}

function longestSleep(steps: Steps): string {
  const sleeps = sleepsOf(uncut(steps));
  if (sleeps.at(-1)?.fullDurationMs === null) return 'endless';
  return formatLength(Math.max(0, ...sleeps.map(({ durationMs }) => durationMs)));
}

function laneOf(name: string, steps: Steps): Lane {
  const spans = uncut(steps).map(({ mode, startMs, durationMs }) => ({
    fromMs: startMs,
    toMs: startMs + durationMs,
    paint: MODE_LOOKS[mode],
    label: MODE_LOOKS[mode].label,
  }));
  return { name, spans };
}

function sleepsOf(steps: Steps): Steps {
  return steps.filter(({ mode }) => mode === 'light' || mode === 'deep');
}

function timeTo(mode: 'light' | 'deep', steps: Steps): string {
  const first = steps.find((step) => step.mode === mode);
  return first ? formatLength(first.startMs) : 'never';
}

const FIGURES: Record<string, (steps: Steps) => string> = {
  'Light idle after': (steps) => timeTo('light', steps),
  'Deep idle after': (steps) => timeTo('deep', steps),
  Windows: (steps) => formatCount(steps.filter(({ mode }) => mode === 'maintenance').length),
  'Longest sleep': longestSleep,
};

/** With `before`, it compares an edit with the saved policy. */
export function Ladder({ steps, before }: { steps: Steps; before?: Steps }) {
  const rungs = sleepsOf(uncut(steps))
    .filter(({ fullDurationMs }) => fullDurationMs !== null)
    .slice(0, MAX_RUNGS);
  return (
    <Stack gap="sm">
      <Facts>
        {Object.entries(FIGURES).map(([name, figureOf]) => (
          <Fact
            key={name}
            name={name}
            note={before && figureOf(before) !== figureOf(steps) && `was ${figureOf(before)}`}
          >
            {figureOf(steps)}
          </Fact>
        ))}
      </Facts>
      <div>
        <LaneChart
          label="Modes in the 24 hours after the screen goes off"
          lanes={before ? [laneOf('Saved', before), laneOf('Edited', steps)] : [laneOf('Saved', steps)]}
          fromMs={0}
          toMs={DAY_MS}
          elapsed
          legend={<ModeLegend modes={DOZE_MODES} />}
        />
      </div>
      {rungs.length > 0 && (
        <div>
          <Text size="xs" c="dimmed">
            The length of each sleep, in order
          </Text>
          <SeriesChart
            label="The length of each sleep, in order"
            categories={rungs.map((_, index) => String(index + 1))}
            titles={rungs.map(({ startMs }, index) => `Sleep ${index + 1}, after ${formatLength(startMs)}`)}
            series={IDLE_MODES.map((idle) => ({
              ...MODE_LOOKS[idle],
              values: rungs.map(({ mode, durationMs }) => (mode === idle ? durationMs : null)),
            }))}
            format={formatLength}
            step={lengthStep}
            height={150}
            stacked
          />
        </div>
      )}
    </Stack>
  );
}
