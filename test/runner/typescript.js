// Node's module hooks, which let a test import the TypeScript sources, so that no test of them waits for a build.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';

const ROOT = new URL('../../', import.meta.url).href;

const SWC = {
  sourceMaps: 'inline',
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true },
    experimental: { keepImportAttributes: true },
  },
};

/** `#store/feed` is `libs/store/src/feed/index.ts`, and `./a.js` is `./a.ts`. */
function sourceOf(specifier, parentUrl) {
  const [, library, folder = ''] = /^#(\w+)(\/.+)?$/.exec(specifier) ?? [];
  if (library) return new URL(`libs/${library}/src${folder}/index.ts`, ROOT);
  return /^\..*\.js$/.test(specifier) ? new URL(specifier.replace(/js$/, 'ts'), parentUrl) : null;
}

export function resolve(specifier, context, nextResolve) {
  const source = context.parentURL?.endsWith('.ts') && sourceOf(specifier, context.parentURL);
  return source && existsSync(source) ? { url: source.href, shortCircuit: true } : nextResolve(specifier, context);
}

export function load(url, context, nextLoad) {
  if (!url.endsWith('.ts')) return nextLoad(url, context);
  const filename = fileURLToPath(url);
  const { code } = transformSync(readFileSync(filename, 'utf8'), { ...SWC, filename });
  return { format: 'module', source: code, shortCircuit: true };
}
