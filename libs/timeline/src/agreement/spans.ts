import type { Mode, Restriction } from '#doze';

/** A stretch of time in one mode. `from` is inclusive and `to` exclusive. */
export interface Span {
  from: number;
  to: number;
  mode: Mode;
}

export function restrictionOf(mode: Mode): Restriction {
  return mode === 'light' || mode === 'deep' ? mode : 'none';
}

/** Adds to spans that are in order, joining neighbours in the same mode. */
export function appendSpan(spans: Span[], span: Span): void {
  if (span.to <= span.from) return;
  const last = spans.at(-1);
  if (last?.mode === span.mode && last.to === span.from) last.to = span.to;
  else spans.push({ from: span.from, to: span.to, mode: span.mode });
}

/** The spans that changes of mode, oldest first, make between two times. */
export function spansOf(changes: readonly { at: number; mode: Mode }[], from: number, to: number): Span[] {
  const spans: Span[] = [];
  for (const [index, { at, mode }] of changes.entries()) {
    appendSpan(spans, { from: Math.max(at, from), to: Math.min(changes[index + 1]?.at ?? to, to), mode });
  }
  return spans;
}

export function lengthOf(spans: readonly Pick<Span, 'from' | 'to'>[]): number {
  return spans.reduce((totalMs, { from, to }) => totalMs + to - from, 0);
}

/** How much of `recorded` is spent under the same restriction in `predicted`. A window counts as no restriction. */
export function agreeingMs(recorded: readonly Span[], predicted: readonly Span[]): number {
  let totalMs = 0;
  let first = 0;
  for (const span of recorded) {
    while ((predicted[first]?.to ?? Infinity) <= span.from) first += 1;
    for (let index = first, other = predicted[index]; other && other.from < span.to; other = predicted[++index]) {
      if (restrictionOf(other.mode) !== restrictionOf(span.mode)) continue;
      totalMs += Math.min(span.to, other.to) - Math.max(span.from, other.from);
    }
  }
  return totalMs;
}

/** Entries into each kind of idle, and the time spent there. */
export function idleTotalsOf(spans: readonly Span[]) {
  const [deep = [], light = []] = ['deep', 'light'].map((idle) => spans.filter(({ mode }) => mode === idle));
  return {
    deepIdleEntries: deep.length,
    deepIdleMs: lengthOf(deep),
    lightIdleEntries: light.length,
    lightIdleMs: lengthOf(light),
  };
}
