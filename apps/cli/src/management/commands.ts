import type { Command } from '@commander-js/extra-typings';
import { addAuditCommand } from './access/audit.js';
import { addKeyCommands } from './access/keys.js';
import { addConfigurationCommands } from './configuration/commands.js';
import { addDesiredCommands } from './fleet/desired.js';
import { addDeviceCommands } from './fleet/devices.js';
import { addDozeCommands } from './fleet/doze-commands.js';
import { addGroupCommands } from './fleet/groups.js';
import { addPolicyCommands } from './policy/commands.js';
import { addWhitelistCommands } from './whitelist/commands.js';
import { addDecideCommand } from './whitelist/decide.js';
import { addRequestCommands } from './whitelist/requests.js';

export function addManagementCommands(program: Command): void {
  addGroupCommands(program);
  addDeviceCommands(program);
  addWhitelistCommands(program);
  addRequestCommands(program);
  addDecideCommand(program);
  addPolicyCommands(program);
  addDozeCommands(program);
  addDesiredCommands(program);
  addConfigurationCommands(program);
  addKeyCommands(program);
  addAuditCommand(program);
}
