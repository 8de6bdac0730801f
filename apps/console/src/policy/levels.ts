import { NEWEST_API, OLDEST_API } from '#doze';

/** The levels that the model knows, newest first, as options of a select. */
export const API_LEVELS = Array.from({ length: NEWEST_API - OLDEST_API + 1 }, (_, index) => ({
  value: String(NEWEST_API - index),
  label: `API ${NEWEST_API - index}`,
}));
