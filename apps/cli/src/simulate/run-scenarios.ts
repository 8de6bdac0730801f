import { describeIssues } from '#contract';
import { parseConstants, simulate, TooManyStepsError, type Transition } from '#doze';
import { CliError, nameOfInput, note, printJsonLine, readTextFile, UsageError } from '../common/index.js';
import { firstDifference, printRun, printVerdict } from './print-run.js';
import { scenario as scenarioSchema, type WrittenScenario } from './scenario.js';
import { splitDocuments, type Document } from './split-documents.js';

const MAX_FILE_MEBIBYTES = 64;

interface Options {
  name?: string;
  check?: boolean;
  json?: boolean;
}

interface Run {
  scenario: WrittenScenario;
  transitions: Transition[];
  warnings: string[];
}

/** A bad scenario is reported and the rest still run. */
export async function runScenarios(file: string, { name, check, json }: Options): Promise<void> {
  const source = nameOfInput(file);
  const all = splitDocuments(await readTextFile(file, MAX_FILE_MEBIBYTES));
  const documents = all.filter((document) => name === undefined || !('value' in document) || nameOf(document) === name);
  if (documents.length === 0) throw new UsageError(`There is no scenario${name ? ` named ${name}` : ''} in ${source}.`);

  let invalid = 0;
  let different = 0;
  for (const document of documents) {
    const run = runOne(document, check);
    if (typeof run === 'string') {
      note(`${source}, ${document.place}: ${run}`);
      invalid++;
      continue;
    }
    const { scenario, transitions, warnings } = run;
    const title = scenario.name ?? document.place;
    for (const warning of warnings) note(`${source}, ${document.place}: ${warning}`);
    const difference = scenario.expect && firstDifference(transitions, scenario.expect);
    if (difference) different++;

    if (json) printJsonLine({ name: title, rows: transitions.map(({ t, deep, light }) => ({ t, deep, light })) });
    else if (check) printVerdict(title, difference);
    else printRun(title, scenario, transitions, difference);
  }
  if (invalid > 0) throw new UsageError(`${invalid} of ${documents.length} scenarios could not run.`);
  if (check && different > 0) throw new CliError(`${different} of ${documents.length} scenarios differ.`);
}

function nameOf({ value }: { value: unknown }): unknown {
  return (value as { name?: unknown } | null)?.name;
}

/** Gives the run, or why there is none. */
function runOne(document: Document, check = false): Run | string {
  if ('error' in document) return document.error;
  const { data: scenario, error } = scenarioSchema.safeParse(document.value);
  if (error) return describeIssues(error);
  if (check && !scenario.expect) return 'there are no `expect` rows to check';
  const warnings = [...fieldWarnings(document.value as object), ...constantWarnings(scenario)];
  try {
    return { scenario, transitions: simulate(scenario), warnings };
  } catch (error) {
    if (error instanceof TooManyStepsError) return error.message;
    throw error;
  }
}

/** A misspelt `constants` or `device` would otherwise give the default run without a word. */
function fieldWarnings(written: object): string[] {
  const unknown = Object.keys(written).filter((field) => !Object.hasOwn(scenarioSchema.shape, field));
  return unknown.map((field) => `a scenario has no field "${field}", so it is ignored`);
}

function constantWarnings({ constants = '', api }: WrittenScenario): string[] {
  const { discarded, unknown, invalid } = parseConstants(constants, api);
  return [
    ...(discarded ? ['the constants have a piece without "=", so a device ignores them all'] : []),
    ...unknown.map((key) => `API ${api} has no constant ${key}, and ignores it`),
    ...invalid.map((key) => `a device cannot read the value of ${key}, and keeps its default`),
  ];
}
