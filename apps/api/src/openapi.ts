import { createRequire } from 'node:module';
import { buildOpenApiDocument } from '#contract/openapi';
import type { INestApplication } from '@nestjs/common';
import { SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';

/** Serves the document at `/openapi.json`, and a page to browse it at `/docs`. It is built at the first request. */
export function serveOpenApi(application: INestApplication): void {
  const { version } = createRequire(import.meta.url)('#package.json') as { version: string };
  SwaggerModule.setup('docs', application, () => buildOpenApiDocument(version) as unknown as OpenAPIObject, {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'dozefleet API',
    // The default validator is a service on another host.
    swaggerOptions: { validatorUrl: null, docExpansion: 'none' },
  });
}
