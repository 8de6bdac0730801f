import type { Command } from '@commander-js/extra-typings';
import { addDeliveryCommands } from './deliveries.js';
import { addTriggerCommands } from './triggers.js';
import { addWatchCommand } from './watch.js';
import { addWebhookCommands } from './webhooks.js';

export function addNotificationsCommands(program: Command): void {
  addWatchCommand(program);
  addDeliveryCommands(addWebhookCommands(program));
  addTriggerCommands(program);
}
