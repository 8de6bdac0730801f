import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { projectRoot } from '../support/requirements.js';

const read = (file: string) => readFileSync(join(projectRoot, file), 'utf8');

/** The services of docker-compose.yml, with `${NAME:?…}` and `${NAME:-…}` filled in as Compose fills them. */
export function readServices(variables: Record<string, string>) {
  const fill = (text: string) =>
    text.replace(/\$\{(\w+):([?-])([^}]*)\}/g, (_, name, operator, fallback) => {
      if (!variables[name] && operator === '?') throw new Error(`${name} is required`);
      return variables[name] || fallback;
    });
  return parse(read('docker-compose.yml'), (_, value) => (typeof value === 'string' ? fill(value) : value), {
    merge: true,
  }).services;
}

/** How the Dockerfile's last stage runs. */
export function readImage() {
  const stage = read('Dockerfile')
    .split(/^FROM /m)
    .at(-1)!;
  const instruction = (name: string) => new RegExp(`^${name} (.*)$`, 'm').exec(stage)![1];
  return {
    user: instruction('USER'),
    entrypoint: JSON.parse(instruction('ENTRYPOINT')),
    env: Object.fromEntries(
      instruction('ENV')
        .split(' ')
        .map((pair) => pair.split('=')),
    ),
  };
}
