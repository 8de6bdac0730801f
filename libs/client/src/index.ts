export { createClient, type Client, type ClientOptions } from './client.js';
export { ConnectionError, ProblemError } from './errors.js';
export type { Answer, Item, ListPath, Method, PathFor, Query, RequestBody, Schemas } from './operations.js';
