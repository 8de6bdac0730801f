import type { z } from 'zod';
import type { ZodOpenApiContentObject, ZodOpenApiOperationObject, ZodOpenApiResponseObject } from 'zod-openapi';
import { problem, statusOf, type Route } from '../common/index.js';

const JSON_TYPE = 'application/json';
const EVENT_STREAM = 'text/event-stream';

export function describeOperation(name: string, route: Route): ZodOpenApiOperationObject {
  const { tag, summary, description, roles, params, query, headers, body, consumes } = route;
  const accepted = consumes ?? (body ? [JSON_TYPE] : []);
  return {
    operationId: name,
    tags: [tag],
    summary,
    description,
    ...(roles === 'public' ? { security: [] } : { 'x-roles': roles, 'x-territory': route.territory ?? 'closed' }),
    requestParams: { ...(params && { path: params }), ...(query && { query }), ...(headers && { header: headers }) },
    requestBody:
      accepted.length > 0
        ? { required: !body?.safeParse(undefined).success, content: contentOf(accepted, body) }
        : undefined,
    responses: Object.fromEntries(
      Object.entries(meaningsOf(route)).map(([status, meaning]) => [status, answer(route, Number(status), meaning)]),
    ),
  };
}

function meaningsOf(route: Route): Record<number, string> {
  const { roles, path, query, headers, body, large, otherStatuses } = route;
  const namesSomething = path.includes('{');
  const meanings: Record<number, string> = { [statusOf(route)]: 'Done.' };
  if (namesSomething || query || headers || body) meanings[400] = 'The input is invalid.';
  if (roles !== 'public') {
    meanings[401] = 'There is no valid key.';
    meanings[403] = "The caller's role or territory does not allow this.";
  }
  if (namesSomething) meanings[404] = 'What the path names does not exist.';
  if (large) meanings[503] = 'Too many large answers are being asked for; ask again after `Retry-After`.';
  return { ...meanings, ...otherStatuses };
}

function answer({ response, produces = [] }: Route, status: number, description: string): ZodOpenApiResponseObject {
  if (status >= 400) return { description, content: { 'application/problem+json': { schema: problem } } };
  const types = response && !produces.includes(EVENT_STREAM) ? [JSON_TYPE, ...produces] : produces;
  if (status === 204 || status >= 300 || types.length === 0) return { description };
  return { description, content: contentOf(types, response) };
}

/** A schema describes JSON, or the data of each event of a stream; any other form is text or bytes. */
function contentOf(types: readonly string[], schema: z.ZodType | undefined): ZodOpenApiContentObject {
  return Object.fromEntries(
    types.map((type) => [
      type,
      { schema: [JSON_TYPE, EVENT_STREAM].includes(type) && schema ? schema : { type: 'string' } },
    ]),
  );
}
