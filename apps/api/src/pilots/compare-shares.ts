import { MIN_DEVICES_TO_COMPARE, type PilotTime } from '#contract';
import { HOUR_MS } from '#rules';

const meanOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function varianceOfMean(values: readonly number[]): number {
  const mean = meanOf(values);
  return meanOf(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
}

/** Student's t for 95%, to within 0.01 from 4 degrees of freedom up. */
const criticalValue = (freedom: number): number => 1.96 + 2.36 / freedom + 3.6 / freedom ** 2;

/** Compares the devices' shares of time by Welch's test, with the smaller side's degrees of freedom to be safe. */
export function compareShares(
  pilot: readonly number[],
  rest: readonly number[],
  periodMs: number,
): Omit<PilotTime, 'measure' | 'basis'> {
  const measured = (shares: readonly number[]) => ({
    devices: shares.length,
    share: shares.length > 0 ? meanOf(shares) : null,
  });
  const sides = { pilot: measured(pilot), rest: measured(rest) };
  const fewest = Math.min(pilot.length, rest.length);
  if (fewest < MIN_DEVICES_TO_COMPARE) return { ...sides, margin: null, outcome: 'too-few' };
  if (periodMs < HOUR_MS) return { ...sides, margin: null, outcome: 'too-early' };

  const margin = criticalValue(fewest - 1) * Math.sqrt(varianceOfMean(pilot) + varianceOfMean(rest));
  const difference = meanOf(pilot) - meanOf(rest);
  // Sums of equal shares differ in their last digits.
  const isClear = Math.abs(difference) > margin + 1e-9;
  return { ...sides, margin, outcome: !isClear ? 'unclear' : difference > 0 ? 'higher' : 'lower' };
}
