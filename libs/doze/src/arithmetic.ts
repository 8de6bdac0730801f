const LONG_MAX = 2 ** 63;

/** A duration times a factor as Android computes it: in 32-bit floats, then cut to a 64-bit integer. */
export function scale(durationMs: number, factor: number): number {
  const product = Math.trunc(Math.fround(Math.fround(durationMs) * Math.fround(factor)));
  return Math.min(Math.max(product, -LONG_MAX), LONG_MAX) || 0;
}

/** Lowers a grown duration to its cap and then raises it to its floor, so a floor beats a cap. */
export function bound(grownMs: number, capMs: number, floorMs = -Infinity): number {
  return Math.max(Math.min(grownMs, capMs), floorMs);
}
