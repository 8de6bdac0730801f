import { describeIssues, isRepeatable, type Route } from '#contract';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { readText } from './body.js';
import { routeOf } from './handles.js';
import { parseJson } from './json.js';
import { invalid } from './problem.js';
import { withoutWarnings } from './warnings.js';

export const MAX_BODY_BYTES = 4 * 1024 * 1024;

type Query = Record<string, string | string[]>;

function validate(part: string, schema: z.ZodType | undefined, value: unknown): unknown {
  const result = schema?.safeParse(value);
  if (result?.success === false) throw invalid(`Invalid ${part}: ${describeIssues(result.error)}`);
  return result?.data;
}

/** The query with one value for each parameter that takes only one. */
function withoutRepeats(route: Route | undefined, query: unknown): unknown {
  let single = query as Query;
  for (const name in single) {
    const values = single[name];
    if (!Array.isArray(values)) continue;
    const shape = route?.query?.shape ?? {};
    if (!Object.hasOwn(shape, name) || isRepeatable(shape[name] as z.ZodType)) continue;
    const [first = ''] = values;
    if (values.some((value) => value !== first)) {
      throw invalid(`Invalid query: ${name}: was given more than once, and takes one value`);
    }
    single = { ...single, [name]: first };
  }
  return single;
}

async function readBody(route: Route, request: FastifyRequest): Promise<unknown> {
  const text = await readText(request.raw, MAX_BODY_BYTES, request.caller);
  return validate('body', route.body, withoutWarnings(route, parseJson(text, route.maxFields)));
}

/** Gives a handler its validated request. The body is read only here, so never for a caller who was refused. */
export const Input = createParamDecorator(async (_: unknown, context: ExecutionContext) => {
  const route = routeOf(context);
  const request = context.switchToHttp().getRequest<FastifyRequest>();
  return {
    params: validate('path', route?.params, request.params),
    query: validate('query', route?.query, withoutRepeats(route, request.query)),
    headers: validate('header', route?.headers, request.headers),
    body: route?.body && !route.consumes ? await readBody(route, request) : undefined,
    caller: request.caller,
    request,
    reply: context.switchToHttp().getResponse<FastifyReply>(),
  };
});
