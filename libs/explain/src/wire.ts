import { toIso, type Diagnosis as WireDiagnosis, type ModeSpan } from '#contract';
import type { Span } from '#timeline/agreement';
import type { Diagnosis } from '#timeline/findings';

export function spansOnWire(spans: readonly Span[]): ModeSpan[] {
  const written: ModeSpan[] = [];
  for (const [index, { from, to, mode }] of spans.entries()) {
    // Nearly every span begins where the last one ended, and sharing that text halves what a long timeline takes.
    const shared = spans[index - 1]?.to === from ? written.at(-1)?.to : undefined;
    written.push({ from: shared ?? toIso(from), to: toIso(to), mode });
  }
  return written;
}

export function diagnosisOnWire({ recorded, predicted, ...rest }: Diagnosis): Omit<WireDiagnosis, 'from' | 'to'> {
  return {
    ...rest,
    timelines: { recorded: recorded && spansOnWire(recorded), predicted: predicted && spansOnWire(predicted) },
  };
}
