import type { Command } from '@commander-js/extra-typings';
import { examples } from '../common/index.js';
import { addSetAsideCommands } from './set-aside.js';

export function addOperationsCommands(program: Command): void {
  program
    .command('backup')
    .description('Save the database at DATABASE_URL, or the embedded one, to a file; services may keep running')
    .argument('<file>', 'where to save it, or - for standard output')
    .addHelpText('after', examples('backup fleet.backup'))
    .action(async (file) => (await import('./backup.js')).backUp(file));

  program
    .command('restore')
    .description('Load a backup into the database at DATABASE_URL, or the embedded one; stop the services first')
    .argument('<file>', 'a file that `backup` saved, or - for standard input')
    .option('--replace', 'replace the data that the database has, which is then lost')
    .addHelpText('after', examples('restore fleet.backup'))
    .action(async (file, options) => (await import('./restore.js')).restore(file, options));

  addSetAsideCommands(program);
}
