// Every name that a program can be written against, by what it belongs to. A later release may only add to them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

/** A schema's fields as paths, each with its types and the values that it lists. */
function* fieldsOf(schema, schemas, path = '', entered = []) {
  if (schema.$ref) {
    const name = schema.$ref.split('/').at(-1);
    if (!entered.includes(name)) yield* fieldsOf(schemas[name], schemas, path, [...entered, name]);
    return;
  }
  for (const type of [schema.type ?? []].flat()) if (type !== 'null') yield `${path}:${type}`;
  for (const value of schema.enum ?? ('const' in schema ? [schema.const] : [])) yield `${path}=${value}`;
  const parts = [
    ...[schema.anyOf, schema.oneOf, schema.allOf].flatMap((choices) => choices ?? []).map((part) => [path, part]),
    ...Object.entries(schema.properties ?? {}).map(([name, part]) => [`${path}.${name}`, part]),
    [`${path}[]`, schema.items],
    [`${path}.*`, schema.additionalProperties],
  ];
  for (const [inner, part] of parts) if (part && part !== true) yield* fieldsOf(part, schemas, inner, entered);
}

function* routesOf({ paths, webhooks = {}, components: { schemas } }) {
  const inContent = (content = {}) =>
    Object.entries(content).flatMap(([type, { schema = {} }]) => [type, ...fieldsOf(schema, schemas)]);
  for (const [path, operations] of Object.entries({ ...paths, ...webhooks })) {
    for (const [method, { parameters = [], requestBody, responses = {} }] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      // A parameter is text whatever its type, and one that becomes repeatable still takes a single value.
      const values = ({ name, schema }) =>
        [...fieldsOf(schema.items ?? schema, schemas, name)].filter((field) => field.includes('='));
      yield [route, parameters.flatMap((parameter) => [`${parameter.in}:${parameter.name}`, ...values(parameter)])];
      if (requestBody) yield [`${route} takes`, inContent(requestBody.content)];
      for (const [status, { content }] of Object.entries(responses))
        if (status.startsWith('2')) yield [`${route} gives ${status}`, inContent(content)];
    }
  }
  yield ['schemas', Object.keys(schemas)];
}

function* commandsOf(command, before = '') {
  const line = `${before}${command.name()}`;
  const flags = command.options.flatMap(({ short, long }) => [short, long].filter(Boolean));
  yield [line, [...command.aliases(), ...flags]];
  for (const child of command.commands) yield* commandsOf(child, `${line} `);
}

/** Types as well as values. */
function exportsOf(declarations) {
  const program = ts.createProgram([declarations], { noLib: true, types: [], module: ts.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(declarations));
  return checker.getExportsOfModule(module).map(({ name }) => name);
}

/** `root` is a checkout that has been built. Tests hold its OpenAPI document and its manual's settings to the code. */
export async function publicNames(root) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const { name, exports } = JSON.parse(read('package.json'));
  const { buildProgram } = await import(pathToFileURL(join(root, 'dist/apps/cli/src/program.js')).href);
  const libraries = Object.entries(exports).filter(([, { types }]) => types);
  const owners = [
    ...routesOf(JSON.parse(read('docs/openapi.json'))),
    ...commandsOf(buildProgram()),
    ...libraries.map(([path, { types }]) => [`${name}${path.slice(1)}`, exportsOf(join(root, types))]),
    ['settings', (read('docs/reference/deployment.md') + read('docs/reference/cli.md')).match(/\bDOZEFLEET_[A-Z_]+/g)],
  ];
  return Object.fromEntries(owners.map(([owner, names]) => [owner, [...new Set(names)].sort()]));
}

/** As JSON, with a line for each owner. */
export function formatNames(names) {
  const lines = Object.entries(names).map(([owner, own]) => `${JSON.stringify(owner)}: ${JSON.stringify(own)}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}
