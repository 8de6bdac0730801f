import type { Command } from '@commander-js/extra-typings';
import { clientCommand, connect, examples, JSON_HELP } from '../common/index.js';

export function addFleetFileCommands(program: Command): void {
  clientCommand(program, 'apply')
    .argument('<file>', 'a fleet file, or - for standard input')
    .description('Make groups, whitelists and policy match a YAML file, in one transaction')
    .option('--dry-run', 'only say what would change')
    .option('--prune', 'also remove what the file leaves out')
    .option('--if-match <etag>', 'refuse if anything has changed since the dry run or export that printed this')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('apply fleet.yaml --dry-run', 'apply fleet.yaml --prune', 'apply - < fleet.yaml'))
    .action(async (file, options) => {
      const { applyFile } = await import('./apply.js');
      await applyFile(file, () => connect(options), options);
    });

  clientCommand(program, 'export')
    .argument('[file]', 'where to write it (default: standard output)')
    .description('Write groups, whitelists and policy as the YAML that apply reads')
    .addHelpText('after', examples('export fleet.yaml', 'export'))
    .action(async (file, options) => {
      const { exportFile } = await import('./export.js');
      await exportFile(connect(options), file);
    });
}
