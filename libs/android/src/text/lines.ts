/** Takes a text one line at a time, so that no reader needs a whole file in memory. */
export interface LineReader<Result> {
  /** `whole` is false for a last line that has no line end, and so may be cut short. */
  read(line: string, whole?: boolean): void;
  finish(): Result;
  /** The count so far, which tells a caller who knows the lines' numbers which ones were skipped. */
  readonly skippedLines: number;
}

/** What every reader says about how the reading went. */
export interface Reading {
  partial: boolean;
  skippedLines: number;
}

/** Runs a reader over a text that is known to be complete, such as the output of a command. */
export function readText<Result>(reader: LineReader<Result>, text: string): Result {
  for (const line of text.split(/[\r\n]+/)) if (line.trim() !== '') reader.read(line);
  return reader.finish();
}

/** A substring keeps the whole chunk that it was cut from in memory, so what a reader keeps must be a copy. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

/** For a message about a text: the first of some names or line numbers, and how many more there are. */
export function someOf(items: readonly (string | number)[], most: number): string {
  return items.slice(0, most).join(', ') + (items.length > most ? ` and ${items.length - most} more` : '');
}
