import type { Service } from '#platform/server';
import { IngestModule } from './ingest.module.js';

export { IngestService } from './events/ingest.service.js';
export { IngestModule };

export const ingest: Service = { module: IngestModule };
