import { once } from 'node:events';

const BAR_WIDTH = 30;

export interface Format {
  json?: boolean;
  csv?: boolean;
}

/** Passes the service's CSV on as it arrives. */
export async function printBody({ body }: Response): Promise<void> {
  for await (const chunk of body ?? [])
    if (!process.stdout.write(chunk as Uint8Array)) await once(process.stdout, 'drain');
}

export function formatShare(part: number, whole: number): string | null {
  return whole > 0 ? `${((part / whole) * 100).toFixed(1)}%` : null;
}

export function bar(share: number): string {
  return '█'.repeat(Math.round(share * BAR_WIDTH));
}
