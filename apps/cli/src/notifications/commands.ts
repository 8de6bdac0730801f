import type { Command } from '@commander-js/extra-typings';

export function addNotificationsCommands(_program: Command): void {}
