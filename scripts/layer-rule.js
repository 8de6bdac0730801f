import { isBuiltin } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { root } from './run.js';

const PURE = ['doze', 'timeline', 'rules'];
const PORTABLE = [...PURE, 'contract', 'android', 'explain', 'client'];
const LIBS = [...PORTABLE, 'store', 'queue', 'platform'];

/** What each folder of libs/ and apps/ may import besides itself. */
const MAY_IMPORT = {
  doze: [],
  timeline: ['doze'],
  rules: ['doze'],
  contract: ['doze', 'rules'],
  android: ['doze', 'contract'],
  explain: ['doze', 'timeline', 'rules', 'contract', 'android'],
  client: ['contract'],
  store: [...PURE, 'contract'],
  queue: [...PURE, 'contract'],
  platform: [...PURE, 'contract', 'store', 'queue'],
  ingest: LIBS,
  controller: LIBS,
  // The api also serves ingest's route, so that one address is enough for a client.
  api: [...LIBS, 'ingest'],
  bridge: PORTABLE,
  console: PORTABLE,
  cli: [...LIBS, 'ingest', 'controller', 'api', 'bridge'],
};

/** Packages that one layer keeps from all the others. */
const KEPT_BY = { store: /^(pg(-.*)?|@prisma\/.*)$/, queue: /^(bullmq|ioredis)$/ };
const PURE_PACKAGES = ['fastest-levenshtein'];
const IN_BROWSERS = ['contract', 'client', 'console'];

function layerOf(file) {
  const [top, layer] = relative(root, file).split(sep);
  return top === 'libs' || top === 'apps' ? layer : undefined;
}

function objection(file, specifier) {
  const layer = layerOf(file);
  if (!layer || specifier === '#package.json') return undefined;

  if (/^[.#]/.test(specifier)) {
    const target = specifier[0] === '#' ? specifier.slice(1).split('/')[0] : layerOf(join(dirname(file), specifier));
    if (target === layer) return undefined;
    if (!MAY_IMPORT[layer]?.includes(target)) return `${layer} may not import ${target ?? specifier}.`;
    return specifier[0] === '.' && LIBS.includes(target) ? `Import a library by its name, #${target}.` : undefined;
  }

  if (PURE.includes(layer) && !PURE_PACKAGES.includes(specifier))
    return `${layer} is pure, and ${specifier} may not be.`;
  if (IN_BROWSERS.includes(layer) && isBuiltin(specifier)) return `${layer} must run in a browser.`;
  // BullMQ's PostgreSQL backend is given a pool.
  if (layer === 'queue' && specifier === 'pg') return undefined;
  const keeper = Object.keys(KEPT_BY).find((name) => KEPT_BY[name].test(specifier));
  return keeper && keeper !== layer ? `Only ${keeper} may import ${specifier}.` : undefined;
}

/** An ESLint rule. Unlike no-restricted-imports it also sees `import()` and relative paths into another layer. */
export const layerRule = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    function check({ source }) {
      const message = typeof source?.value === 'string' && objection(context.filename, source.value);
      if (message) context.report({ node: source, message });
    }
    return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check };
  },
};
