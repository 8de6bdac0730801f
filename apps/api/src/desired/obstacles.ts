import type { ApplyReport, ApplyReportItem } from '#contract';

/** What a device has said stands in the way of an item. Its word that all went well does not count: its lists do. */
export function obstaclesIn(applyReport: Pick<ApplyReport, 'items'> | undefined) {
  const items = new Map(applyReport?.items.toReversed().map((item) => [`${item.kind} ${item.key}`, item]));
  return (kind: ApplyReportItem['kind'], key: string) => {
    const item = items.get(`${kind} ${key}`);
    return item && item.status !== 'applied' ? { status: item.status, detail: item.detail ?? undefined } : undefined;
  };
}

export type ObstacleTo = ReturnType<typeof obstaclesIn>;
