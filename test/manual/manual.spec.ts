import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildProgram } from '../../apps/cli/src/program.js';
import { projectRoot } from '../support/requirements.js';
import { anchorsOf, codeOf, findAll, PAGES, proseOf, read } from './pages.js';

const program = buildProgram();
const { paths } = JSON.parse(read('docs/openapi.json'));
const { scripts } = JSON.parse(read('package.json'));

const exists = (path) => existsSync(join(projectRoot, path));
const linksOf = (page) => findAll(proseOf(page), /\]\(((?!https:)[^)]+)\)/g);
const findInCode = (page, pattern) => codeOf(page).flatMap((code) => findAll(code, pattern));

function resolves(page, link) {
  const [file, anchor] = link.split('#');
  const target = file ? join(dirname(page), file) : page;
  return exists(target) && (!anchor || anchorsOf(target).includes(anchor));
}

/** Whether the words after `dozefleet` name a command, and only options that it has. */
function isCommand(line) {
  const words = line.trim().split(/\s+/);
  let command = program;
  while (command.commands.length > 0 && /^[a-z]/.test(words[0] ?? '')) {
    const name = words.shift();
    const child = command.commands.find((candidate) => candidate.name() === name);
    if (!child) return false;
    command = child;
  }
  const options = ['--help', ...command.options.map(({ long }) => long)];
  return words.every((word) => !word.startsWith('--') || options.includes(word));
}

/** Whether a mention such as `GET /v1/keys` or `PUT SCOPE/policy` is a route, under every scope that it stands for. */
function isRoute(mention) {
  const [method, path] = mention.split(' ');
  const scopes = ['/v1', '/v1/groups/{name}', '/v1/devices/{id}'];
  const withoutNames = (template) => template.replace(/\{\w+\}/g, '{}');
  return scopes.every((scope) =>
    Object.entries(paths).some(
      ([template, operations]) =>
        withoutNames(template) === withoutNames(path.replace('SCOPE', scope)) && method.toLowerCase() in operations,
    ),
  );
}

describe.each(PAGES)('%s', (page) => {
  it('has links and anchors that resolve', () => {
    expect(linksOf(page).filter((link) => !resolves(page, link))).toEqual([]);
  });

  it('names only commands, options, routes, scripts and source files that exist', () => {
    // In a line of Redis's ACL, `user dozefleet` names no command.
    const commands = findInCode(page, /(?:^|(?<!^user)[ (])dozefleet ([^#|&)]+)/g);
    const routes = findInCode(page, /^((?:GET|POST|PUT|PATCH|DELETE) (?:\/v1|SCOPE)[\w/{}-]*)(?=$|\?)/g);
    const scriptNames = findInCode(page, /\bnpm run ([\w:]+)/g);
    const files = findInCode(page, /^((?:apps|libs|bench|prisma|scripts|test)\/[\w./-]+)$/g);
    expect([
      ...commands.filter((line) => !isCommand(line)),
      ...routes.filter((mention) => !mention.endsWith('NAME') && !isRoute(mention)),
      ...scriptNames.filter((name) => !(name in scripts)),
      ...files.filter((path) => !exists(path)),
    ]).toEqual([]);
  });
});

describe('the manual', () => {
  it('links every page from the README', () => {
    expect(linksOf('README.md')).toEqual(expect.arrayContaining(PAGES.filter((page) => page !== 'README.md')));
  });

  it('is right that the npm scripts use no syntax of sh', () => {
    const onlyForSh = /(^|&& )(\w+=|(rm|cp|mv|sh|bash) |\.\/)|[$';`]/;
    expect(Object.values(scripts).filter((script) => onlyForSh.test(script))).toEqual([]);
  });

  it('lists every command', () => {
    const listed = codeOf('docs/reference/cli.md');
    expect(program.commands.map((command) => command.name()).filter((name) => !listed.includes(name))).toEqual([]);
  });

  it('mentions every kind of route', () => {
    const text = PAGES.map(read).join('\n').replaceAll('SCOPE', '/v1');
    const kinds = new Set(Object.keys(paths).map((path) => path.split('/').slice(0, 3).join('/')));
    expect([...kinds].filter((kind) => !text.includes(kind))).toEqual([]);
  });

  it('lists exactly the settings that the code reads', () => {
    const settingsIn = (files) => new Set(files.flatMap((file) => findAll(read(file), /\b(DOZEFLEET_[A-Z_]+)/g)));
    const sources = ['apps', 'libs']
      .flatMap((folder) =>
        readdirSync(join(projectRoot, folder), { recursive: true }).map((path) => join(folder, path)),
      )
      .filter((path) => path.endsWith('.ts') && !/\.spec\.ts$|testing|generated/.test(path));
    expect(settingsIn(['docs/reference/deployment.md', 'docs/reference/cli.md'])).toEqual(settingsIn(sources));
  });
});
