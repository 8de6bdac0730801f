import { buildOpenApiDocument } from '#contract/openapi';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from './run.js';

const { version } = readJson('package.json');
mkdirSync(join(root, 'docs'), { recursive: true });
writeFileSync(join(root, 'docs/openapi.json'), `${JSON.stringify(buildOpenApiDocument(version), null, 2)}\n`);
