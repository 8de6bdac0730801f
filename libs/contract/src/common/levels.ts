import { OLDEST_API } from '#doze';
import { z } from 'zod';

/** Android gives a preview this level. */
const MAX_API = 10_000;
const TOO_OLD = `must be at least ${OLDEST_API}: older Android has no Doze`;

export const apiLevel = z.int().min(OLDEST_API, TOO_OLD).max(MAX_API);

/** The same in a query string. */
export const apiLevelParam = z.coerce.number().int().min(OLDEST_API, TOO_OLD).max(MAX_API);
