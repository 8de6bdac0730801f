import { safe } from '../common/index.js';

const WRITE_LENGTH = 64 * 1024;

const isFilled = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && (Array.isArray(value) ? value : Object.keys(value)).length > 0;

function* piecesOf(value: unknown, margin: string): Iterable<string> {
  if (!isFilled(value)) {
    yield safe(JSON.stringify(value));
    return;
  }
  const isList = Array.isArray(value);
  let separator = isList ? '[' : '{';
  for (const [key, member] of isList ? value.entries() : Object.entries(value)) {
    yield `${separator}\n${margin}  ${isList ? '' : `${safe(JSON.stringify(key))}: `}`;
    yield* piecesOf(member, `${margin}  `);
    separator = ',';
  }
  yield `\n${margin}${isList ? ']' : '}'}`;
}

/** Prints plain data as `printJson` does, but never holds the whole text: a year's timelines come to 35 MB. */
export async function printLongJson(value: unknown): Promise<void> {
  let text = '';
  for (const piece of piecesOf(value, '')) {
    text += piece;
    if (text.length < WRITE_LENGTH) continue;
    // A pipe takes only so much at a time, and Node would keep the rest.
    await new Promise((written) => process.stdout.write(text, written));
    text = '';
  }
  process.stdout.write(`${text}\n`);
}
