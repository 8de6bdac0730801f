import type { Client } from '#client';
import type { CommandUnknownOpts } from '@commander-js/extra-typings';
import { clientCommand, connect, examples, note, parseId } from '../common/index.js';

interface Switches {
  noun: 'webhook' | 'trigger';
  descriptions: Record<'enable' | 'disable', string>;
  send: (client: Client, id: number, body: { enabled: boolean }) => Promise<unknown>;
}

/** Adds `enable` and `disable` to the commands for webhooks or for triggers. */
export function addSwitchCommands(parent: CommandUnknownOpts, { noun, descriptions, send }: Switches): void {
  for (const verb of ['enable', 'disable'] as const) {
    clientCommand(parent, verb)
      .description(descriptions[verb])
      .argument('<id>', `the ${noun}'s id`, parseId)
      .addHelpText('after', examples(`${noun}s ${verb} 1`))
      .action(async (id, options) => {
        const enabled = verb === 'enable';
        await send(connect(options), id, { enabled });
        note(`${enabled ? 'Enabled' : 'Disabled'} ${noun} ${id}.`);
      });
  }
}
