import { PRESENCES, toIso, type FleetSummary } from '#contract';
import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { DOUBT_CODES, MINUTE_MS } from '#rules';
import { readCensus, WINDOW_STEP_MS } from '#store/analytics';
import { Database } from '#store/database';
import type { DeviceFilter, FleetFilter } from '#store/devices';
import { codesOf } from '#timeline/basis';
import { Injectable } from '@nestjs/common';
import { Freshness } from './freshness.js';

const HORIZONS_MS = [5 * MINUTE_MS, 15 * MINUTE_MS, 60 * MINUTE_MS];

function withZeros<Key extends string>(keys: readonly Key[], counts: Partial<Record<string, number>>) {
  return Object.fromEntries(keys.map((key) => [key, counts[key] ?? 0])) as Record<Key, number>;
}

function countDoubts(byBits: Partial<Record<string, number>>): FleetSummary['doubts'] {
  const counts = withZeros(['any', ...DOUBT_CODES], {});
  for (const [bits, devices = 0] of Object.entries(byBits))
    for (const code of ['any', ...codesOf(Number(bits))] as const) counts[code] += devices;
  return counts;
}

@Injectable()
export class SummaryService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
  ) {}

  async summary(filter: FleetFilter & DeviceFilter): Promise<FleetSummary> {
    const now = Date.now();
    const at = await this.freshness.census(now, filter);
    const untilOf = (withinMs: number): number => Math.ceil((now + withinMs) / WINDOW_STEP_MS) * WINDOW_STEP_MS;
    const { counts, windowsDue } = await readCensus(this.database, filter, HORIZONS_MS.map(untilOf));
    const modes = withZeros(MODES, counts.mode);
    const presence = withZeros(PRESENCES, counts.presence);
    const devices = MODES.reduce((sum, mode) => sum + modes[mode], 0);
    const { recent = 0, silent = 0 } = counts.contact;
    const reachableNow = presence.awake - (counts.cutOff.awake ?? 0);
    return {
      at: toIso(at),
      devices,
      modes,
      silentByMode: withZeros(MODES, counts.silent),
      inDoubtByMode: withZeros(MODES, counts.inDoubt),
      deep: withZeros(DEEP_STATES, counts.deep),
      light: withZeros(LIGHT_STATES, counts.light),
      presence,
      contact: { never: devices - recent - silent, recent, silent },
      doubts: countDoubts(counts.doubts),
      reachable: HORIZONS_MS.map((withinMs, index) => ({
        withinMs,
        until: toIso(untilOf(withinMs)),
        devices: reachableNow + (windowsDue[index] ?? 0),
      })),
    };
  }
}
