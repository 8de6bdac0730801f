// Writes docs/openapi.json from the contract in dist.
import { buildOpenApiDocument } from '#contract/openapi';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from './run.js';

const { version } = readJson('package.json');
writeFileSync(join(root, 'docs/openapi.json'), `${JSON.stringify(buildOpenApiDocument(version), null, 2)}\n`);
