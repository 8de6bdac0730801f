export type Document = { place: string } & ({ value: unknown } | { error: string });

/** Finds the JSON values in a text: a single one, the items of an array, one a line, or several laid out as jq does. */
export function splitDocuments(text: string): Document[] {
  const whole = parse('line 1', text);
  if ('value' in whole) {
    return Array.isArray(whole.value)
      ? whole.value.map((value: unknown, index) => ({ place: `item ${index + 1}`, value }))
      : [whole];
  }
  if (text.trimStart().startsWith('[')) return [whole];

  const lines = text.split(/\r\n?|\n/);
  const oneALine = 'value' in parse('', lines.find((line) => line.trim()) ?? '');
  const starts = lines
    .flatMap((line, index) => (line.trim() ? [index] : []))
    .filter((index, nth) => oneALine || nth === 0 || lines[index]?.startsWith('{'));
  return starts.map((start, nth) => parse(`line ${start + 1}`, lines.slice(start, starts[nth + 1]).join('\n')));
}

function parse(place: string, text: string): Document {
  try {
    return { place, value: JSON.parse(text.trim()) };
  } catch (error) {
    return { place, error: `not valid JSON (${(error as SyntaxError).message})` };
  }
}
