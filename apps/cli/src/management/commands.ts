import type { Command } from '@commander-js/extra-typings';

export function addManagementCommands(_program: Command): void {}
