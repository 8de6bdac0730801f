import { buildOpenApiDocument } from '#contract/openapi';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

const readJson = (file) => JSON.parse(readFileSync(join(projectRoot, file), 'utf8'));
const document = JSON.parse(JSON.stringify(buildOpenApiDocument(readJson('package.json').version)));
const operations = Object.values(document.paths).flatMap(Object.values);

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

  it('describes every tag, parameter and named schema, since the manual leaves them to it', () => {
    const tags = document.tags.map(({ name }) => name);
    expect(new Set(operations.flatMap((operation) => operation.tags))).toEqual(new Set(tags));
    const parameters = operations.flatMap(({ operationId, parameters = [] }) =>
      parameters
        .filter(({ description, schema }) => !description && !schema.$ref)
        .map(({ name }) => `${operationId} ${name}`),
    );
    const schemas = Object.entries(document.components.schemas).filter(([, { description }]) => !description);
    expect([...parameters, ...schemas.map(([name]) => name)]).toEqual([]);
  });

  // Each wrong item costs a kilobyte to report, and zod refuses a list that is too long without looking at its items.
  it('bounds every list that a JSON body may hold', () => {
    function* unboundedIn(schema, path) {
      if (schema.$ref) return yield* unboundedIn(document.components.schemas[schema.$ref.split('/').at(-1)], path);
      if (schema.type === 'array' && schema.items && schema.maxItems === undefined) yield path;
      const { anyOf = [], oneOf = [], items, additionalProperties, properties = {} } = schema;
      for (const part of [...anyOf, ...oneOf, items, additionalProperties]) if (part) yield* unboundedIn(part, path);
      for (const [name, part] of Object.entries(properties)) yield* unboundedIn(part, `${path}.${name}`);
    }
    const unbounded = operations.flatMap(({ operationId, requestBody }) => [
      ...unboundedIn(requestBody?.content['application/json']?.schema ?? {}, operationId),
    ]);
    // Its handler counts the events, and checks each by itself.
    expect(unbounded).toEqual(['postEvents']);
  });
});
