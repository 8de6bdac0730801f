export type Document = { place: string } & ({ value: unknown } | { error: string });

/** Finds the JSON values in a text: a single one, the items of an array, one a line, or several laid out as jq does. */
export function splitDocuments(text: string): Document[] {
  const whole = parse(1, text);
  if ('value' in whole) {
    return Array.isArray(whole.value)
      ? whole.value.map((value: unknown, index) => ({ place: `item ${index + 1}`, value }))
      : [whole];
  }
  if (text.trimStart().startsWith('[')) return [whole];

  const lines = text.split(/\r\n?|\n/);
  const oneALine = 'value' in parse(1, lines.find((line) => line.trim()) ?? '');
  const starts = lines
    .flatMap((line, index) => (line.trim() ? [index] : []))
    .filter((index, nth) => oneALine || nth === 0 || lines[index]?.startsWith('{'));
  return starts.map((start, nth) => parse(start + 1, lines.slice(start, starts[nth + 1]).join('\n')));
}

/** An error is placed on its own line, where the parser tells its position. */
function parse(firstLine: number, text: string): Document {
  const trimmed = text.trim();
  try {
    return { place: `line ${firstLine}`, value: JSON.parse(trimmed) };
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = Number(/at position (\d+)/.exec(message)?.[1] ?? 0);
    const before = text.slice(0, text.indexOf(trimmed) + position);
    return { place: `line ${firstLine + before.split('\n').length - 1}`, error: `not valid JSON (${message})` };
  }
}
