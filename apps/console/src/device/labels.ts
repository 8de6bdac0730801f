import { useApi } from '../api/queries.js';

/** The labels that the caller's devices have, with their values. */
export function useLabels() {
  return useApi('/v1/labels', { pace: 'slow' }).data?.items ?? [];
}

/** From labels as a person types them: one name=value a line. */
export function parseLabels(text: string): Record<string, string> {
  const lines = text.split(/\r?\n/).filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [name = '', ...value] = line.split('=');
      if (value.length === 0) throw new Error(`The label "${line}" must be written as name=value.`);
      return [name.trim(), value.join('=').trim()];
    }),
  );
}

export function formatLabels(labels: Record<string, string>): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join('\n');
}
