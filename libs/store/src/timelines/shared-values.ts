// What many devices have alike is stored once, under its hash: setups, whitelists and sets of constants.

import { createHash } from 'node:crypto';
import type { Segment } from '#timeline';
import { LRUCache } from 'lru-cache';
import { bulkInput, type JointStatement, type Sql } from '../database/index.js';
import { unpackSegment, Unread, type Share } from '../packing/index.js';

const HASH_LENGTH = 16;
const MAX_CACHED_CHARACTERS = 8_000_000;

interface Shared {
  hash: string;
  json: string;
}

// A hash means the same in every database, for ever. Devices with equal setups so get the same object, whose constants
// are resolved only once.
const values = new LRUCache<string, object>({ maxSize: MAX_CACHED_CHARACTERS });
const sharedAs = new WeakMap<object, Shared>();

const newValues = bulkInput<Shared>({ hash: ['text', ({ hash }) => hash], json: ['text', ({ json }) => json] });

function describe(value: unknown): Shared {
  const known = typeof value === 'object' && value !== null && sharedAs.get(value);
  if (known) return known;
  const json = JSON.stringify(value);
  const shared = { hash: createHash('sha256').update(json).digest('base64url').slice(0, HASH_LENGTH), json };
  if (typeof value === 'object' && value !== null) sharedAs.set(value, shared);
  return shared;
}

/** The values of those of the hashes that are stored. */
export async function readShared(sql: Sql, hashes: Iterable<string>): Promise<Map<string, unknown>> {
  const found = new Map<string, unknown>();
  const missing: string[] = [];
  for (const hash of hashes) {
    const value = values.get(hash);
    if (value === undefined) missing.push(hash);
    else found.set(hash, value);
  }
  if (missing.length === 0) return found;
  const rows = await sql.query<Shared>('SELECT hash, json FROM shared_values WHERE hash = ANY($1::text[])', [missing]);
  for (const { hash, json } of rows) {
    const value = JSON.parse(json) as object;
    values.set(hash, value, { size: json.length });
    if (typeof value === 'object') sharedAs.set(value, { hash, json });
    found.set(hash, value);
  }
  return found;
}

export function lacksShared(hash: string): RangeError {
  return new RangeError(`The shared value ${hash} is not stored.`);
}

/** Puts the values in place of those fields of the objects that are `Unread`. */
export async function fillIn(sql: Sql, objects: readonly (object | null)[]): Promise<void> {
  const gaps: { object: Record<string, unknown>; name: string; hash: string }[] = [];
  for (const object of objects as readonly Record<string, unknown>[]) {
    for (const name in object) {
      const value = object[name];
      if (value instanceof Unread) gaps.push({ object, name, hash: value.hash });
    }
  }
  const found = await readShared(sql, new Set(gaps.map(({ hash }) => hash)));
  for (const { object, name, hash } of gaps) {
    if (!found.has(hash)) throw lacksShared(hash);
    object[name] = found.get(hash);
  }
}

/** A segment with all its shared values. */
export async function readSegment(sql: Sql, packed: Uint8Array): Promise<Segment> {
  const segment = unpackSegment(packed);
  await fillIn(sql, [segment.start, ...segment.events.map(({ body }) => body)]);
  return segment;
}

/** The values that one statement's bytes refer to. */
export class SharedWrites {
  private readonly values = new Map<string, Shared>();

  readonly share: Share = (value) => {
    const shared = describe(value);
    this.values.set(shared.hash, shared);
    return shared.hash;
  };

  join(statement: JointStatement): void {
    if (this.values.size === 0) return;
    statement.add(
      'shared',
      `INSERT INTO shared_values (${newValues.names}) SELECT * FROM ${newValues.table} ORDER BY hash ON CONFLICT DO NOTHING`,
      newValues.valuesOf([...this.values.values()]),
    );
  }
}
