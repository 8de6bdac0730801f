// Writes the client's types from the contract in dist, so the contract must be compiled first.
import { buildOpenApiDocument } from '#contract/openapi';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import openapiTypescript, { astToString } from 'openapi-typescript';
import { root } from './run.js';

const types = await openapiTypescript(JSON.stringify(buildOpenApiDocument('0')), { defaultNonNullable: false });
const folder = join(root, 'libs/client/src/generated');
mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, 'api.ts'), astToString(types));
