import type { Command } from '@commander-js/extra-typings';

export function addAnalyticsCommands(_program: Command): void {}
