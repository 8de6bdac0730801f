import { buildOpenApiDocument } from '#contract/openapi';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

const readJson = (file) => JSON.parse(readFileSync(join(projectRoot, file), 'utf8'));
const document = JSON.parse(JSON.stringify(buildOpenApiDocument(readJson('package.json').version)));

describe('the OpenAPI document', () => {
  it('is up to date in docs/openapi.json (`npm run openapi` writes it)', () => {
    expect(readJson('docs/openapi.json')).toEqual(document);
  });

  it('declares exactly the parameters that each path has', () => {
    for (const [path, operations] of Object.entries(document.paths)) {
      const inBraces = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
      for (const { parameters = [] } of Object.values(operations)) {
        const declared = parameters.filter((parameter) => parameter.in === 'path').map(({ name }) => name);
        expect({ path, names: declared.sort() }).toEqual({ path, names: inBraces.sort() });
      }
    }
  });
});
