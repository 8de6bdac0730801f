import type { Command } from '@commander-js/extra-typings';
import { examples } from '../common/index.js';

const FORMAT = `
A scenario is a JSON object; a file holds one, an array, or one a line. Times are milliseconds from the start.
  api        the API level
  events     {t, type, …} in order of time, with the fields that the API takes for events of that type
  until      the last instant to simulate
  name       optional
  device     optional: a profile's hardware fields, such as motionSensor, gps and smallBattery
  constants  optional: Android's key=value,… string, or an object
  expect     optional: the rows {t, deep, light} for --check
A bad scenario is named by its line, the others still run, and the exit code is 2.

For the first example, save this as night.json:
  {"name": "night", "api": 34, "events": [{"t": 0, "type": "screen", "on": false}], "until": 28800000}`;

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description("Run scenarios through Android's state machines")
    .argument('<file>', 'a file of scenarios, or - for standard input')
    .option('--name <name>', 'run only the scenario of this name')
    .option('--check', 'fail unless each scenario gives exactly its `expect` rows')
    .option('--json', 'print a line {name, rows: [{t, deep, light}]} for each scenario')
    .addHelpText('after', FORMAT)
    .addHelpText('after', examples('simulate night.json', 'simulate traces.jsonl --check'))
    .action(async (file, options) => {
      const { runScenarios } = await import('./run-scenarios.js');
      await runScenarios(file, options);
    });
}
