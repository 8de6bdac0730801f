import type { Answer } from '#client';
import { createContext, use } from 'react';

export const CallerContext = createContext<Answer<'get', '/v1/me'> | null>(null);

/** Whether to offer controls that change something. The service enforces the role in any case. */
export function useCanEdit(): boolean {
  return use(CallerContext)?.role === 'admin';
}
