import type { components, paths } from './generated/api.js';

/** The named types of the API, such as `Schemas['Device']`. */
export type Schemas = components['schemas'];

export type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

export type PathFor<M extends Method> = {
  [P in keyof paths]: paths[P][M] extends { responses: unknown } ? P : never;
}[keyof paths];

type Operation<M extends Method, P extends keyof paths> = NonNullable<paths[P][M]>;
type Parameters<M extends Method, P extends keyof paths> =
  Operation<M, P> extends { parameters: infer All } ? All : never;
type Json<Message> = Message extends { content: { 'application/json': infer Body } } ? Body : undefined;

export type Query<M extends Method, P extends keyof paths> =
  Parameters<M, P> extends { query?: infer Given } ? NonNullable<Given> : never;

export type RequestBody<M extends Method, P extends keyof paths> =
  Operation<M, P> extends { requestBody?: infer Request } ? Json<NonNullable<Request>> : never;

/** What an operation answers when it succeeds. */
export type Answer<M extends Method, P extends keyof paths> =
  Operation<M, P> extends { responses: infer All } ? Json<All[keyof All & (200 | 201 | 202 | 204)]> : never;

export type ListPath = {
  [P in PathFor<'get'>]: Answer<'get', P> extends { items: unknown[]; next: string | null } ? P : never;
}[PathFor<'get'>];

export type Item<P extends ListPath> = Answer<'get', P> extends { items: (infer One)[] } ? One : never;

/** `path` fills the braces of the URL. It and `query` are required when they have a required field. */
export type RawOptions<M extends Method, P extends keyof paths> = Omit<Parameters<M, P>, 'header' | 'cookie'> & {
  headers?: Record<string, string | undefined>;
  signal?: AbortSignal;
};

export type JsonOptions<M extends Method, P extends keyof paths> = RawOptions<M, P> &
  (Operation<M, P> extends { requestBody: unknown } ? { body: RequestBody<M, P> } : { body?: RequestBody<M, P> });

/** Lets a call leave out options that have nothing required. */
export type Arguments<Options> = Record<string, never> extends Options ? [options?: Options] : [options: Options];
