import { explain, type ExplainOptions } from '#explain';
import { printJson } from '../common/index.js';
import { blamingFile, readInput } from './input.js';
import { printExplanation } from './print-explanation.js';

export async function runExplain(file: string | undefined, options: ExplainOptions & { json?: true }): Promise<void> {
  const explanation = await blamingFile(async () => {
    const { contents, surroundings } = await readInput(file);
    return explain(contents, options, surroundings);
  });
  if (options.json) printJson(explanation);
  else printExplanation(explanation);
}
