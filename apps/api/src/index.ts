import type { Service } from '#platform/server';
import { ApiModule } from './api.module.js';
import { serveOpenApi } from './openapi.js';

export const api: Service = { module: ApiModule, configure: serveOpenApi };
