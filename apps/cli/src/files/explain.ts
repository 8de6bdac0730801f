import { explain, type ExplainOptions } from '#explain';
import { blamingFile, readInput } from './input.js';
import { printExplanation } from './print-explanation.js';
import { printLongJson } from './print-long-json.js';

export async function runExplain(file: string | undefined, options: ExplainOptions & { json?: true }): Promise<void> {
  const explanation = await blamingFile(async () => {
    const { contents, surroundings } = await readInput(file);
    return explain(contents, options, surroundings);
  });
  if (options.json) await printLongJson(explanation);
  else printExplanation(explanation);
}
