import { createDocument, type CreateDocumentOptions, type ZodOpenApiPathsObject } from 'zod-openapi';
import { INTRODUCTION, TAGS } from './introduction.js';
import * as contract from '../index.js';
import { describeOperation } from './operation.js';

const adjust: CreateDocumentOptions['override'] = ({ jsonSchema, zodSchema, io }) => {
  // Later releases add fields to answers, which a client that validates must not refuse.
  if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
  // A flag is text on the wire, like all of a query, but callers give a boolean.
  const definition = zodSchema._zod.def;
  if (definition.type === 'pipe' && definition.out._zod.def.type === 'boolean') jsonSchema.type = 'boolean';
  // The bounds of a safe integer are noise to a reader.
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
};

/** Every route that the contract exports, under its name. */
function namedRoutes(): [string, contract.Route][] {
  const found = Object.entries<unknown>(contract).filter((entry): entry is [string, contract.Route] =>
    contract.isRoute(entry[1]),
  );
  const key = ([, { path, method }]: [string, contract.Route]) => `${path} ${method}`;
  return found.sort((a, b) => (key(a) < key(b) ? -1 : 1));
}

type Document = ReturnType<typeof createDocument>;

interface Parameter {
  description?: string;
  schema: { description?: string };
}

/** Readers show the description of a parameter, and not that of its schema. */
function liftDescriptions({ paths = {} }: Document): void {
  const operations = Object.values(paths).flatMap((item) => Object.values(item) as { parameters?: Parameter[] }[]);
  for (const parameter of operations.flatMap(({ parameters = [] }) => parameters)) {
    const { description, ...schema } = parameter.schema;
    Object.assign(parameter, { schema, description: parameter.description ?? description });
  }
}

export function buildOpenApiDocument(version: string): Document {
  const paths: ZodOpenApiPathsObject = {};
  for (const [name, route] of namedRoutes()) {
    const item = (paths[route.path] ??= {});
    if (item[route.method]) throw new Error(`${route.method} ${route.path} is declared twice`);
    item[route.method] = describeOperation(name, route);
  }
  const document = createDocument(
    {
      openapi: '3.1.0',
      info: { title: 'dozefleet', version, description: INTRODUCTION },
      tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
      security: [{ key: [] }],
      paths,
    },
    { override: adjust },
  );
  liftDescriptions(document);
  return document;
}
