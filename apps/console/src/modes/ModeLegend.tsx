import type { Mode } from '#doze';
import { Legend } from '../charts/Legend.js';
import { MODE_LOOKS, STACKED_MODES } from './looks.js';

export function ModeLegend({ modes = STACKED_MODES }: { modes?: readonly Mode[] }) {
  return <Legend entries={modes.map((mode) => MODE_LOOKS[mode])} />;
}
