import type { Command } from '@commander-js/extra-typings';

export function addBridgeCommands(_program: Command): void {}
