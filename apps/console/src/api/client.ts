import { createClient } from '#client';
import { storedKey } from '../session/key.js';

export const client = createClient({
  url: location.origin,
  fetch(request) {
    request.headers.set('authorization', `Bearer ${storedKey()}`);
    return fetch(request);
  },
});
