import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/requirements.js';

const namesIn = (files) =>
  new Set(files.flatMap((file) => readFileSync(join(projectRoot, file), 'utf8').match(/\bDOZEFLEET_[A-Z_]+/g) ?? []));

it('the manual lists exactly the settings that the code reads', () => {
  const sources = ['apps', 'libs']
    .flatMap((folder) => readdirSync(join(projectRoot, folder), { recursive: true }).map((path) => join(folder, path)))
    .filter((path) => path.endsWith('.ts') && !/\.spec\.ts$|testing|generated/.test(path));
  expect(namesIn(['docs/deployment.md', 'docs/cli.md'])).toEqual(namesIn(sources));
});
