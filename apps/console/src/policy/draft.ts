import type { Schemas } from '#client';
import { writeConstant } from './values.js';

/** A policy as it is being edited, with its constants as typed. It is also a body that the service takes. */
export interface Draft {
  constants: Record<string, string>;
  deepEnabled: boolean | null;
  lightEnabled: boolean | null;
  inherit: boolean;
}

/** From a stored policy, a revision or a preset. */
export function draftOf({
  constants,
  deepEnabled,
  lightEnabled,
  inherit,
}: Schemas['PolicySettings'] & { inherit: boolean }): Draft {
  const written = Object.entries(constants).map(([key, value]) => [key, writeConstant(key, value)] as const);
  return { constants: Object.fromEntries(written), deepEnabled, lightEnabled, inherit };
}

/** An empty text takes the constant out of the policy. */
export function withConstant(draft: Draft, key: string, text: string): Draft {
  const { [key]: _replaced, ...others } = draft.constants;
  return { ...draft, constants: text.trim() === '' ? others : { ...others, [key]: text } };
}

function entriesOf({ constants, deepEnabled, lightEnabled, inherit }: Draft): Map<string, string> {
  const flags = Object.entries({ deepEnabled, lightEnabled, inherit: inherit ? null : false });
  const named = flags.flatMap(([key, value]) => (value === null ? [] : [[key, String(value)] as const]));
  return new Map([...named, ...Object.entries(constants)]);
}

/** All that a policy sets, as `key=value`. */
export function describeDraft(draft: Draft): string[] {
  return [...entriesOf(draft)].map(([key, value]) => `${key}=${value}`);
}

export function changesBetween(before: Draft, after: Draft): { key: string; from?: string; to?: string }[] {
  const [old, fresh] = [entriesOf(before), entriesOf(after)];
  return [...new Set([...old.keys(), ...fresh.keys()])]
    .map((key) => ({ key, from: old.get(key), to: fresh.get(key) }))
    .filter(({ from, to }) => from !== to);
}

/** Makes the service refuse a change if somebody else has saved since `revision`. */
export function ifStill(revision: number | null) {
  return { 'if-match': `"${revision ?? 0}"` };
}
