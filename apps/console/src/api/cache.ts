import { ProblemError } from '#client';
import { QueryCache, QueryClient } from '@tanstack/react-query';

export function createCache(): QueryClient {
  const cache: QueryClient = new QueryClient({
    queryCache: new QueryCache({
      // A revoked key fails every query. Asking again whose key it is leads to the sign-in form.
      onError(error, { queryKey: [path] }) {
        if (error instanceof ProblemError && error.status === 401 && path !== '/v1/me') {
          void cache.refetchQueries({ queryKey: ['/v1/me'] }, { cancelRefetch: false });
        }
      },
    }),
    defaultOptions: {
      // The service may be on this very machine, so the browser's idea of being offline says nothing.
      queries: { networkMode: 'always', retry: false, staleTime: 2000 },
      mutations: { networkMode: 'always' },
    },
  });
  return cache;
}
