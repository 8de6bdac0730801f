import { Box } from '@mantine/core';
import { useId } from 'react';
import { Columns } from '../../ui/Page.js';
import { Panel } from '../../ui/Panel.js';
import { INPUT, paintOf } from '../timeline/lanes.js';
import type { Device } from '../use-device.js';
import { DEEP_DIAGRAM, LIGHT_DIAGRAM, type Diagram } from './diagrams.js';
import classes from './machines.module.css';

const BOX = { width: 156, height: 32 };
const PITCH = { x: 192, y: 60 };
const ARROW_GAP = 4;

export function Machines({ device }: { device: Device }) {
  return (
    <Columns widths={[1, 1]}>
      <Machine name="Light machine" diagram={LIGHT_DIAGRAM} device={device} field="light" />
      <Machine name="Deep machine" diagram={DEEP_DIAGRAM} device={device} field="deep" />
    </Columns>
  );
}

function centreOf({ states }: Diagram, state: string) {
  const [column = 0, row = 0] = states[state]?.at ?? [];
  return { x: column * PITCH.x, y: row * PITCH.y };
}

/** The line between two boxes' edges, moved aside if there is a step back too. */
function arrowOf(diagram: Diagram, from: string, to: string) {
  const [start, end] = [centreOf(diagram, from), centreOf(diagram, to)];
  const [dx, dy] = [end.x - start.x, end.y - start.y];
  const inside = Math.min((BOX.width / 2 + ARROW_GAP) / Math.abs(dx), (BOX.height / 2 + ARROW_GAP) / Math.abs(dy));
  const aside = diagram.steps.some(([back, forth]) => back === to && forth === from) ? -5 * Math.sign(dx) : 0;
  return {
    x1: start.x + dx * inside,
    y1: start.y + dy * inside + aside,
    x2: end.x - dx * inside,
    y2: end.y - dy * inside + aside,
  };
}

interface MachineProps {
  name: string;
  diagram: Diagram;
  device: Device;
  field: 'light' | 'deep';
}

function Machine({ name, diagram, device, field }: MachineProps) {
  const arrowhead = useId();
  const current = device[field];
  const absence = device.deep === null ? `No state while the mode is ${device.mode}` : 'Android 6 has no light idle';
  const description = current ? diagram.states[current]?.meaning : absence;
  const [width, height] = [2 * PITCH.x + BOX.width + 4, 2 * PITCH.y + BOX.height + 4];
  return (
    <Panel title={name} description={description}>
      <Box
        component="svg"
        role="img"
        aria-label={`${name}: ${current ?? 'no state'}`}
        className={classes.diagram}
        style={{ '--lit': (paintOf(field, current) ?? INPUT).colour }}
        viewBox={`${-BOX.width / 2 - 2} ${-BOX.height / 2 - 2} ${width} ${height}`}
      >
        <marker id={arrowhead} markerWidth={6} markerHeight={6} refX={5} refY={3} orient="auto">
          <path d="M0 0l6 3-6 3z" fill="currentColor" />
        </marker>
        {diagram.steps.map(([from, to]) => (
          <line
            key={from + to}
            {...arrowOf(diagram, from, to)}
            stroke="currentColor"
            opacity={0.7}
            markerEnd={`url(#${arrowhead})`}
          />
        ))}
        {Object.entries(diagram.states).map(([state, { meaning }]) => {
          const { x, y } = centreOf(diagram, state);
          return (
            <g key={state} transform={`translate(${x} ${y})`} data-current={state === current}>
              <title>{meaning}</title>
              <rect x={-BOX.width / 2} y={-BOX.height / 2} {...BOX} rx={8} />
              <text>{state}</text>
            </g>
          );
        })}
      </Box>
    </Panel>
  );
}
