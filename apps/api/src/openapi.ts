import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { buildOpenApiDocument } from '#contract/openapi';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import type { onSendHookHandler } from 'fastify';
import { pageHeaders } from './common/page-headers.js';

const INLINE_STYLE = /<style>([^]*?)<\/style>| style="([^"]*)"/g;

/** The library's page has a few inline styles, which are allowed by their hashes. */
function styleSourcesOf(page: string): string[] {
  const hashOf = (style: string) => `'sha256-${createHash('sha256').update(style).digest('base64')}'`;
  const hashes = Array.from(page.matchAll(INLINE_STYLE), ([, element, attribute]) =>
    hashOf(element ?? attribute ?? ''),
  );
  return ["'unsafe-hashes'", ...hashes];
}

const addPolicy: onSendHookHandler = (_request, reply, payload, done) => {
  const isPage = typeof payload === 'string' && String(reply.getHeader('content-type')).startsWith('text/html');
  void reply.headers(pageHeaders({ styles: styleSourcesOf(isPage ? payload : ''), images: ['data:'] }));
  done();
};

/** Serves the document at `/openapi.json`, and a page to browse it at `/docs`. It is built at the first request. */
export function serveOpenApi(application: NestFastifyApplication): void {
  const { version } = createRequire(import.meta.url)('#package.json') as { version: string };
  // The library also serves its whole folder there, which has further pages.
  application
    .getHttpAdapter()
    .getInstance()
    .addHook('onRoute', (route) => {
      if (route.url.startsWith('/docs')) route.onSend = [route.onSend ?? [], addPolicy].flat();
    });
  SwaggerModule.setup('docs', application, () => buildOpenApiDocument(version) as unknown as OpenAPIObject, {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'dozefleet API',
    // The default validator is a service on another host, and the default layout's logo has a style of its own.
    swaggerOptions: { validatorUrl: null, layout: 'BaseLayout', docExpansion: 'none' },
  });
}
