// Tasker has only text, and PowerShell has its own ways with names, lists and dates. What they send is rewritten into
// the clean form wherever its meaning is plain, and then checked like any other. The schemas say what each field
// should be, so a new field needs nothing here.

import { bareName, valueOfWord } from '#rules';
import { z } from 'zod';
import { describeIssues, deviceId, isFields, timeInput } from '../common/index.js';
import { telemetry, type Telemetry } from './telemetry.js';

type Fields = Record<string, unknown>;
type Schema = z.core.$ZodType;

const BOOLEANS = new Map([
  ...['true', '1', 'on', 'yes'].map((word) => [word, true] as const),
  ...['false', '0', 'off', 'no'].map((word) => [word, false] as const),
]);
const NUMBER = /^[+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;
/** Tasker leaves the name of a variable that has no value. */
const TASKER_VARIABLE = /^%[a-z]\w{2,40}$/i;
const DOTNET_DATE = /^\\?\/Date\((\d+)(?:[+-]\d{4})?\)\\?\/$/;

const VARIANTS = new Map<string, Schema>(
  telemetry.options.map((option) => [bareName(option.shape.type.value), option]),
);
const typed = z.object({ type: z.unknown() });
const addressed = z.object({ deviceId });

const namesOfShapes = new WeakMap<object, Map<string, [name: string, schema: Schema]>>();

/** The fields of a shape, by their bare names. */
function namesOf(shape: z.core.$ZodShape) {
  const names = namesOfShapes.get(shape) ?? new Map(Object.entries(shape).map((field) => [bareName(field[0]), field]));
  namesOfShapes.set(shape, names);
  return names;
}

function cleanTime(value: unknown): unknown {
  // `Get-Date` gives an object, with the time itself as its `value`.
  const time = isFields(value) && 'DateTime' in value ? value.value : value;
  if (typeof time !== 'string') return time;
  const text = time.trim();
  if (text.endsWith('GMT') && new Date(text).toUTCString() === text) return Date.parse(text);
  return DOTNET_DATE.exec(text)?.[1] ?? text.replace(/^(\d{10}),(\d+)$/, '$1.$2');
}

/** PowerShell unwraps a list of one, and wraps some others. */
function listOf(element: Schema, value: unknown): unknown[] | undefined {
  const given = isFields(value) && 'Count' in value ? value.value : value;
  if (Array.isArray(given)) return given as unknown[];
  const holdsText = element._zod.def.type === 'string';
  return (holdsText ? typeof given === 'string' : isFields(given) && Object.keys(given).length > 0)
    ? [given]
    : undefined;
}

/** One reading of a value. It notes what is not plain, where the schema's own message would not name the cause. */
class Cleaner {
  firstFault?: string;

  clean(schema: Schema, value: unknown, path: string): unknown {
    // Where any text is valid, as in an id, it has always been taken as it is.
    if (typeof value === 'string' && TASKER_VARIABLE.test(value) && !z.safeParse(schema, value).success) {
      return this.fault(path, `${value} looks like a Tasker variable that has no value`);
    }
    const { def } = (schema as z.core.$ZodTypes)._zod;
    if (def === timeInput._zod.def) return cleanTime(value);
    const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
    switch (def.type) {
      case 'optional':
      case 'nullable':
      case 'default':
        return value === null ? null : this.clean(def.innerType, value, path);
      case 'pipe':
        return this.clean(def.in, value, path);
      case 'boolean':
        return BOOLEANS.get(text.toLowerCase()) ?? value;
      case 'number':
        return NUMBER.test(text) ? Number(text) : value;
      case 'string':
        if (typeof value !== 'number') return value;
        if (Number.isSafeInteger(value)) return text;
        return this.fault(path, 'a number this large, or with a fraction, is not exact, so send it in quotes');
      case 'enum':
        return valueOfWord(Object.values(def.entries).map(String), text) ?? value;
      case 'literal':
        return valueOfWord(def.values.map(String), text) ?? value;
      case 'array': {
        const items = listOf(def.element, value);
        return items?.map((item, index) => this.clean(def.element, item, `${path}[${index}]`)) ?? value;
      }
      case 'tuple':
        if (!Array.isArray(value) || value.length !== def.items.length) return value;
        return def.items.map((item, index) => this.clean(item, value[index], `${path}[${index}]`));
      case 'object':
        return isFields(value) ? this.cleanFields(def.shape, value, path) : value;
      case 'union':
        return schema === telemetry && isFields(value) ? this.cleanEvent(value) : value;
      default:
        return value;
    }
  }

  private cleanEvent(value: Fields): unknown {
    const { type } = this.cleanFields(typed.shape, value, '');
    const variant = typeof type === 'string' && VARIANTS.get(bareName(type));
    return variant ? this.clean(variant, value, '') : { type };
  }

  private cleanFields(shape: z.core.$ZodShape, given: Fields, path: string): Fields {
    const names = namesOf(shape);
    const fields: Fields = {};
    for (const [key, value] of Object.entries(given)) {
      const [name, schema] = names.get(bareName(key)) ?? [];
      if (!name || !schema || (key !== name && Object.hasOwn(given, name))) continue;
      // Null stays only where it means something, as for an alarm clock that is not set.
      if (value === null && !z.safeParse(schema, null).success) continue;
      const place = path ? `${path}.${name}` : name;
      if (name in fields) this.fault(place, 'is given in two spellings');
      fields[name] = this.clean(schema, value, place);
    }
    return fields;
  }

  private fault(path: string, message: string): undefined {
    this.firstFault ??= path ? `${path}: ${message}` : message;
  }
}

/** A schema drops a field such as `Seq` without a word. */
function isWhollyRead(given: Fields, read: object): boolean {
  for (const name in given) if (!(name in read)) return false;
  return true;
}

function read<Output extends object>(
  schema: z.ZodType<Output>,
  strict: z.ZodType<Output>,
  value: unknown,
  defaults?: Fields,
): Output | string {
  const complete = (given: unknown) => (defaults && isFields(given) ? { ...defaults, ...given } : given);
  const asSent = strict.safeParse(complete(value));
  if (asSent.success && isWhollyRead(value as Fields, asSent.data)) return asSent.data;
  const cleaner = new Cleaner();
  const cleaned = strict.safeParse(complete(cleaner.clean(schema, value, '')));
  return cleaner.firstFault ?? (cleaned.success ? cleaned.data : describeIssues(cleaned.error));
}

/** What an object from a device means, or why that is not plain. */
export function readLeniently<Output extends object>(schema: z.ZodType<Output>, value: unknown): Output | string {
  return read(schema, schema, value);
}

/** Compiled, it checks a good event ten times faster. That waits for its first use, since a page may not compile code. */
let compiledTelemetry: z.ZodType<Telemetry> | undefined;

/** For the fields that an event leaves out. */
export type EventDefaults = Partial<Record<'deviceId' | 'source', string>>;

/** An event, or why the value is not one. */
export function readTelemetry(value: unknown, defaults?: EventDefaults): Telemetry | string {
  return read<Telemetry>(telemetry, (compiledTelemetry ??= z.compile(telemetry)), value, defaults);
}

/** The device that a value names, even if it is no event. */
export function deviceIdOf(value: unknown): string | undefined {
  const named = readLeniently(addressed, value);
  return typeof named === 'string' ? undefined : named.deviceId;
}
