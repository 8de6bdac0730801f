import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ProblemException } from '#platform/http';
import { fastifyStatic } from '@fastify/static';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { pageHeaders } from '../common/page-headers.js';

const BUILT = join(dirname(createRequire(import.meta.url).resolve('#package.json')), 'dist/apps/console');

/** Where the console's views live. Naming them, instead of catching every address, leaves all others to the API. */
const SECTIONS = [
  'devices',
  'add-devices',
  'inventory',
  'whitelist',
  'policy',
  'adoption',
  'analytics',
  'import',
  'settings',
];

async function sendPage(_request: FastifyRequest, reply: FastifyReply): Promise<string> {
  const page = await readFile(join(BUILT, 'index.html'), 'utf8').catch(() => {
    throw new ProblemException(404, 'The console has not been built. Run "npm run build".');
  });
  const nonce = randomBytes(16).toString('base64');
  // The component library writes style elements, and marks them with the nonce.
  const headers = pageHeaders({ styles: [`'nonce-${nonce}'`] });
  void reply.type('text/html; charset=utf-8').headers({ ...headers, 'cache-control': 'no-store' });
  return page.replace('STYLE_NONCE', nonce);
}

export async function serveConsole(fastify: FastifyInstance): Promise<void> {
  // An asset's name holds a hash of its content, so it never changes.
  await fastify.register(fastifyStatic, {
    root: join(BUILT, 'assets'),
    prefix: '/assets/',
    index: false,
    preCompressed: true,
    immutable: true,
    maxAge: '1y',
    decorateReply: false,
    suppressWarning: true,
  });
  for (const address of ['/', ...SECTIONS.flatMap((section) => [`/${section}`, `/${section}/*`])]) {
    fastify.get(address, sendPage);
  }
}
