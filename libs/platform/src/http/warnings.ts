// Tells a caller of the query parameters that its route does not know.

import type { Route } from '#contract';
import { closest, distance } from 'fastest-levenshtein';
import type { FastifyReply, FastifyRequest, preSerializationHookHandler } from 'fastify';
import type { z } from 'zod';

/** For answers of every kind: quoted sentences, with commas between. */
const WARNING_HEADER = 'dozefleet-warning';
const MAX_NAMED = 5;
const MAX_NAME_LENGTH = 40;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Absent for what is not in the contract, such as the console's files. */
    declaration?: Route;
  }
  interface FastifyRequest {
    warnings: string[] | undefined;
  }
}

function describeUnknown(name: string, known: string[]): string {
  // The sentence also goes in a header, between quotes.
  const shown = name.slice(0, MAX_NAME_LENGTH).replace(/[^\x20-\x7e]|["\\]/g, '?');
  const ignored = `The parameter '${shown}' is not known, and was ignored.`;
  if (known.length === 0) return `${ignored} This route takes none.`;
  const lower = shown.toLowerCase();
  const names = known.map((each) => each.toLowerCase());
  const nearest = closest(lower, names);
  return distance(lower, nearest) <= Math.max(2, lower.length / 3)
    ? `${ignored} Did you mean '${known[names.indexOf(nearest)]}'?`
    : `${ignored} This route takes ${known.join(', ')}.`;
}

/** An unknown parameter is not refused, since a program may always have sent it. */
export function warnOfUnknownParameters(request: FastifyRequest, reply: FastifyReply): void {
  const route = request.routeOptions.config.declaration;
  if (!route) return;
  const shape = route.query?.shape ?? {};
  const unknown = Object.keys(request.query as object).filter((name) => !Object.hasOwn(shape, name));
  if (unknown.length === 0) return;
  request.warnings = unknown.slice(0, MAX_NAMED).map((name) => describeUnknown(name, Object.keys(shape)));
  if (unknown.length > MAX_NAMED) request.warnings.push(`So were ${unknown.length - MAX_NAMED} more.`);
  void reply.header(WARNING_HEADER, request.warnings.map((warning) => `"${warning}"`).join(', '));
}

/** A warning in the form that the route's own have: a sentence, or a remark about no constant or no place. */
function inFormOf(route: Route | undefined, message: string): unknown {
  const own = (route?.response as Partial<z.ZodObject> | undefined)?.shape?.warnings as z.ZodType | undefined;
  const forms = [message, { message }, { key: null, message }, { path: [], message }];
  return forms.find((form) => own?.safeParse([form]).success) ?? message;
}

export const addWarnings: preSerializationHookHandler = (request, reply, payload, done) => {
  const { warnings } = request;
  if (!warnings || typeof payload !== 'object' || payload === null || Array.isArray(payload))
    return done(null, payload);
  const route = reply.statusCode < 400 ? request.routeOptions.config.declaration : undefined;
  const own = 'warnings' in payload && Array.isArray(payload.warnings) ? (payload.warnings as unknown[]) : [];
  done(null, { ...payload, warnings: [...own, ...warnings.map((message) => inFormOf(route, message))] });
};

/** A PUT takes its own answer as its body, and any answer can have had warnings added. */
export function withoutWarnings(route: Route, body: unknown): unknown {
  if (route.method === 'put' && typeof body === 'object' && body !== null && 'warnings' in body) delete body.warnings;
  return body;
}
