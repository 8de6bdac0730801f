import { commandSucceeded, controlCommand, type ShellCommand } from '#android/shell';
import type { PendingCommand } from '#contract';
import type { CommandName } from '#doze';
import { NotSentError } from '../adb/client.js';
import { effectsOf, settleClaims, withClaims } from '../plan/claims.js';
import type { Actual } from '../plan/settings.js';
import { attempt } from '../plan/writes.js';
import { awaitsAcknowledgement, type CommandRun } from '../record/record.js';
import type { Connected } from './connected.js';

/** These move the machines each time. The others leave a device the same however often they run. */
const NOT_REPEATABLE: CommandName[] = ['step', 'motion'];
const UNCERTAIN = 'The connection broke while it ran. It may have taken effect, so it was not run again.';

function keep({ file: { record } }: Connected, run: Omit<CommandRun, 'acknowledged'>): void {
  record.commands = [...record.commands.filter(({ id }) => id !== run.id), { ...run, acknowledged: false }];
}

function refuse(device: Connected, { id, name }: PendingCommand, output: string, ranAt = Date.now()): void {
  keep(device, { id, ranAt, outcome: 'refused', output });
  device.link.log({ level: 'warning', message: `command ${name} refused: ${output}` });
}

async function run(device: Connected, pending: PendingCommand, command: ShellCommand, actual: Actual): Promise<void> {
  const { link, file, observer, narrator } = device;
  const { record } = file;
  const { id, name } = pending;
  // The service runs the command on its model at `ranAt`, which must lie between what came before and what it causes.
  await observer.catchUp();
  const ranAt = narrator.reserveInstant(Date.now());
  keep(device, { id, ranAt, outcome: null, output: '' });
  record.claims = withClaims(record.claims, effectsOf(pending), actual, true);
  await file.save();

  let output: string;
  try {
    output = await link.write(command);
  } catch (error) {
    const neverSent = error === link.signal.reason || error instanceof NotSentError;
    if (neverSent) record.commands = record.commands.filter((other) => other.id !== id);
    throw error;
  }
  if (commandSucceeded(name, output)) keep(device, { id, ranAt, outcome: 'done', output });
  else refuse(device, pending, output || 'The device said nothing.', ranAt);
  await file.save();
}

/** Runs the commands that have not been run, oldest first. Their outcomes are left in the record. */
export async function runCommands(device: Connected, commands: PendingCommand[], start: Actual): Promise<void> {
  const { file, observer, rehearse } = device;
  const { record } = file;
  let actual = start;
  // A run is remembered until the service has stopped asking for it.
  const askedFor = new Set(commands.map(({ id }) => id));
  record.commands = record.commands.filter((earlier) => awaitsAcknowledgement(earlier) || askedFor.has(earlier.id));

  for (const pending of commands) {
    const earlier = record.commands.find(({ id }) => id === pending.id);
    if (earlier?.outcome || Date.parse(pending.expiresAt) <= Date.now()) continue;
    const made = attempt(() => controlCommand(observer.identity.api, pending));
    const uncertain = earlier !== undefined && NOT_REPEATABLE.includes(pending.name);
    if (rehearse) {
      if ('command' in made && !uncertain) rehearse(made.command, pending.id);
    } else if (uncertain) {
      refuse(device, pending, UNCERTAIN, earlier.ranAt);
    } else if ('refusal' in made) {
      refuse(device, pending, made.refusal);
    } else {
      await run(device, pending, made.command, actual);
      actual = { ...actual, ...(await observer.look()) };
      record.claims = settleClaims(record.claims, actual);
    }
  }
}
