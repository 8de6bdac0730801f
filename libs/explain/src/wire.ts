import { toIso, type Diagnosis as WireDiagnosis, type ModeSpan } from '#contract';
import type { Span } from '#timeline/agreement';
import type { Diagnosis } from '#timeline/findings';

export function spansOnWire(spans: readonly Span[]): ModeSpan[] {
  return spans.map(({ from, to, mode }) => ({ from: toIso(from), to: toIso(to), mode }));
}

export function diagnosisOnWire({ recorded, predicted, ...rest }: Diagnosis): Omit<WireDiagnosis, 'from' | 'to'> {
  return {
    ...rest,
    timelines: { recorded: recorded && spansOnWire(recorded), predicted: predicted && spansOnWire(predicted) },
  };
}
