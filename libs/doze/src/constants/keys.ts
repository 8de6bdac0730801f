import { CONSTANT_DEFINITIONS, type ConstantDefinition, type ConstantValue } from './definitions.js';

export type ConstantKey = keyof typeof CONSTANT_DEFINITIONS;
export const CONSTANT_KEYS = Object.keys(CONSTANT_DEFINITIONS) as ConstantKey[];

/** A value for every key. Durations are milliseconds. */
export type Constants = {
  readonly [Key in ConstantKey]: (typeof CONSTANT_DEFINITIONS)[Key]['type'] extends 'boolean' ? boolean : number;
};

/** The keys that a profile or a policy names. */
export type ConstantOverrides = Partial<Record<ConstantKey, ConstantValue>>;

export function isConstantKey(key: string): key is ConstantKey {
  return Object.hasOwn(CONSTANT_DEFINITIONS, key);
}

export function definitionOf(key: ConstantKey): ConstantDefinition {
  return CONSTANT_DEFINITIONS[key];
}

export function constantExists(key: ConstantKey, api: number): boolean {
  const { defaults, until = Infinity, absentIn = [] } = definitionOf(key);
  return defaults[0].from <= api && api <= until && !absentIn.includes(api);
}
