import { ProblemError } from '#client';
import { client } from '../api/client.js';
import { showFailure } from '../ui/notices.js';
import { signOut } from './key.js';

/** A key is only forgotten. A session is ended at the service, and until that has worked it must not look ended. */
export async function leave(sessionId: string | undefined): Promise<void> {
  if (!sessionId) return signOut();
  try {
    await client.delete('/v1/sessions/{sessionId}', { path: { sessionId } });
  } catch (error) {
    if (!(error instanceof ProblemError && error.status === 401)) {
      return showFailure('You are still signed in', error as Error);
    }
  }
  signOut();
  location.reload();
}
