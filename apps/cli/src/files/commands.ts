import type { Command } from '@commander-js/extra-typings';

export function addFilesCommands(_program: Command): void {}
