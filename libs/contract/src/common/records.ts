import { z } from 'zod';

const PROTO = '__proto__';
/** A valid name of any kind, which nobody outside this process knows. */
const STAND_IN = `proto${Math.random().toString(36).slice(2)}`;
/** An issue takes a kilobyte of memory, and a few bytes of a request can make one. */
const MAX_ISSUES = 1000;

export function isFields(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function renamed<Fields extends object>(fields: Fields, from: string, to: string): Fields {
  if (!Object.hasOwn(fields, from)) return fields;
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key === from ? to : key, value])) as Fields;
}

/** The issue of a union holds those of each of its forms. */
function countIssues(issues: readonly z.core.$ZodIssue[]): number {
  const within = (issue: z.core.$ZodIssue) => (issue.code === 'invalid_union' ? countIssues(issue.errors.flat()) : 0);
  return issues.reduce((count, issue) => count + 1 + within(issue), 0);
}

/** All the fields, or only the first wrong ones if those have enough issues by themselves. */
function worthChecking<Fields extends object>(fields: Fields, name: z.ZodType, value: z.ZodType): Fields {
  const wrong: [string, unknown][] = [];
  let issues = 0;
  for (const field of Object.entries(fields)) {
    const error = name.safeParse(field[0]).error ?? value.safeParse(field[1]).error;
    if (!error) continue;
    wrong.push(field);
    issues += countIssues(error.issues);
    if (issues >= MAX_ISSUES) return Object.fromEntries(wrong) as Fields;
  }
  return fields;
}

/**
 * A record whose keys are users' text. zod drops the key `__proto__` in silence. Here it is kept or refused like any
 * other name, so it is checked apart and passes through zod under another.
 */
export function byName<Value extends z.ZodType>(name: z.ZodString, value: Value) {
  const record = z.record(name, value, {
    error: (issue) => (issue.code === 'invalid_key' ? issue.issues[0]?.message : undefined),
  });
  return z.preprocess(
    (given: Record<string, z.input<Value>>, context) => {
      if (!isFields(given)) return given;
      const input = worthChecking(given, name, value);
      if (!Object.hasOwn(input, PROTO)) return input;
      const { error } = name.safeParse(PROTO).success ? value.safeParse(input[PROTO]) : name.safeParse(PROTO);
      for (const issue of error?.issues ?? []) context.addIssue({ ...issue, path: [PROTO, ...issue.path] });
      return renamed(input, PROTO, STAND_IN);
    },
    record.overwrite((fields) => renamed(fields, STAND_IN, PROTO)),
  );
}
