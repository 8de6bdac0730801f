import { useApi } from '../api/queries.js';

/** The names of the groups, for choosing one. */
export function useGroupNames(): string[] {
  const { data } = useApi('/v1/groups', { query: { limit: 1000 }, pace: 'slow' });
  return data?.items.map(({ name }) => name) ?? [];
}
