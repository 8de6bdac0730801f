// Fields by name. Whatever an event, a transition or a checkpoint has beyond the fields with fixed places is stored so.
// A new field is therefore kept with no change here, and listing its name in `words.ts` only makes it shorter.

import { memberOf, type ByteReader, type ByteWriter } from './bytes.js';
import { SHARED_FIELDS, WORDS } from './words.js';

/** Up to this length of JSON, a value takes no more room than its hash. */
const MAX_UNSHARED_LENGTH = 24;
const CONSTANTS = [null, false, true];
const [NUMBER, WORD, JSON_TEXT, HASH] = [3, 4, 5, 6];
const CODE_OF_WORD = new Map(WORDS.map((word, index) => [word, index + 1]));

/** Keeps a value apart, and gives the hash by which it is found again. */
export type Share = (value: unknown) => string;

/** Stands in an event's field, or for a checkpoint's setup, where the bytes have a hash. It is packed as that again. */
export class Unread {
  constructor(readonly hash: string) {}
}

export function hashOf(value: unknown, share: Share): string {
  return value instanceof Unread ? value.hash : share(value);
}

/** 0 for a word that has no code. */
export function codeOfWord(word: string): number {
  return CODE_OF_WORD.get(word) ?? 0;
}

export function wordOf(code: number): string {
  return memberOf(WORDS, code - 1);
}

export function writeWord(writer: ByteWriter, word: string): void {
  const code = codeOfWord(word);
  writer.count(code);
  if (code === 0) writer.text(word);
}

export function readWord(reader: ByteReader): string {
  const code = reader.count();
  return code === 0 ? reader.text() : wordOf(code);
}

export function writeValue(writer: ByteWriter, value: unknown, share?: Share): void {
  if (value === null || typeof value === 'boolean') return writer.member(CONSTANTS, value);
  if (typeof value === 'number') {
    writer.count(NUMBER);
    return writer.number(value);
  }
  if (typeof value === 'string' && CODE_OF_WORD.has(value)) {
    writer.count(WORD);
    return writeWord(writer, value);
  }
  const json = JSON.stringify(value);
  const isShared = share && (value instanceof Unread || json.length > MAX_UNSHARED_LENGTH);
  writer.count(isShared ? HASH : JSON_TEXT);
  writer.text(isShared ? hashOf(value, share) : json);
}

export function readValue(reader: ByteReader): unknown {
  const kind = reader.count();
  if (kind === NUMBER) return reader.number();
  if (kind === WORD) return readWord(reader);
  if (kind === JSON_TEXT) return JSON.parse(reader.text());
  return kind === HASH ? new Unread(reader.text()) : memberOf(CONSTANTS, kind);
}

const NO_NAMES: readonly string[] = [];

/** The names of an object's fields that are not `placed`. It is quickest when those are listed in the object's order. */
export function otherFields(object: object, placed: readonly string[]): readonly string[] {
  let others = NO_NAMES;
  let expected = 0;
  for (const name in object) {
    if (name === placed[expected]) expected++;
    else if (object[name as keyof object] !== undefined && !placed.includes(name)) others = [...others, name];
  }
  return others;
}

export function writeFields(writer: ByteWriter, object: object, names: readonly string[], share?: Share): void {
  writer.count(names.length);
  for (const name of names) {
    writeWord(writer, name);
    writeValue(writer, (object as Record<string, unknown>)[name], SHARED_FIELDS.has(name) ? share : undefined);
  }
}

/** Sets the fields on `object`, which keeps its own value for any that was not stored. */
export function readFields<Target extends object>(reader: ByteReader, object: Target): Target {
  for (let left = reader.count(); left > 0; left--) {
    (object as Record<string, unknown>)[readWord(reader)] = readValue(reader);
  }
  return object;
}
