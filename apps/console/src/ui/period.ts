import { DAY_MS, HOUR_MS } from '#rules';
import { useAddress } from './address.js';

export const PRESETS = {
  '1h': { label: 'Last hour', lengthMs: HOUR_MS },
  '6h': { label: 'Last 6 hours', lengthMs: 6 * HOUR_MS },
  '24h': { label: 'Last 24 hours', lengthMs: DAY_MS },
  '3d': { label: 'Last 3 days', lengthMs: 3 * DAY_MS },
  '7d': { label: 'Last 7 days', lengthMs: 7 * DAY_MS },
  '30d': { label: 'Last 30 days', lengthMs: 30 * DAY_MS },
} as const;
export type Preset = keyof typeof PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as Preset[];

export interface Period {
  label: string;
  lengthMs: number;
  /** Absent when the period runs up to the present. */
  toMs?: number;
}

/** The period that the page's address names: `period=7d`, or `from` and `to`. */
export function usePeriod(fallback: Preset): Period {
  const address = useAddress();
  const toMs = Date.parse(address.get('to') ?? '');
  const lengthMs = toMs - Date.parse(address.get('from') ?? '');
  if (lengthMs > 0) return { label: 'Chosen period', lengthMs, toMs };
  return PRESETS[address.choice('period', PRESET_NAMES) ?? fallback];
}
