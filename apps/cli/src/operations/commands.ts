import type { Command } from '@commander-js/extra-typings';

export function addOperationsCommands(_program: Command): void {}
