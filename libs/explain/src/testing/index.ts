// Made-up files, each in the shape of a real one that was once misread.

import { read } from '#android/testing';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { explain } from '../explain.js';

export const caseOf = (name: string) => readFileSync(join(import.meta.dirname, 'cases', `${name}.txt`), 'utf8');

export async function explained(content: string | Buffer, options = {}) {
  return explain(await read(content), options, { nowMs: Date.UTC(2026, 11, 1), zone: 'UTC' });
}
