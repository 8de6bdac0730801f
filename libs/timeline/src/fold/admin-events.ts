import { applyInput, type Command } from '#doze';
import type { AdminEventBody, TimelineEvent } from '../events/event.js';
import type { Checkpoint } from './checkpoint.js';
import { deviceAsShown, forgetRest } from './learning.js';
import { changeSetup } from './lifecycle.js';
import { record, type Run } from './run.js';
import { underPolicy } from './schedule.js';
import { passTime } from './time.js';

const MAX_PENDING_COMMANDS = 64;
/** An even number, so that dropping the oldest two keeps the meaning of the rest. */
const MAX_COMMAND_TURNS = 64;
const MAX_GUESSES = 16;

/** A command is never held: it is known to have run. */
export function runCommandNow(state: Checkpoint, { name, mode }: Command): string {
  const { machine } = state;
  const { holding } = machine;
  forgetRest(state);
  machine.holding = 'nothing';
  const reason = applyInput(machine, deviceAsShown(state), { type: 'command', name, mode });
  machine.holding = holding;
  return reason;
}

/** An admin event never starts a device, and never ends silence or `off`. */
export function applyAdminEvent(run: Run, { at, body }: TimelineEvent<AdminEventBody>): void {
  const { state } = run;
  passTime(run, at);

  if (body.type === 'policy') {
    const setup = underPolicy(state.setup, body, at);
    changeSetup(state, setup, setup.policy);
    if (state.status === 'running') record(run, 'policy');
  } else if (body.type === 'commandLapse') {
    awaitAcknowledgement(state, body.id);
  } else if (body.type === 'commandAck') {
    const guesses = state.guesses?.filter(({ id }) => id !== body.id);
    state.guesses = guesses?.length ? guesses : undefined;
    if (!state.pendingCommands.includes(body.id) && !commandWaited(state, body.loggedAt ?? -Infinity)) return;
    state.pendingCommands = state.pendingCommands.filter((id) => id !== body.id);
    if (state.status === 'running') record(run, runCommandNow(state, body));
  } else if (body.waits === undefined || !state.pendingCommands.includes(body.id)) {
    const waits = body.waits === true || state.reporting !== null || state.status !== 'running';
    if (waits !== commandWaited(state, at)) {
      const turns = [...(state.commandTurns ?? []), at];
      state.commandTurns = turns.length > MAX_COMMAND_TURNS ? turns.slice(2) : turns;
    }
    if (waits) return awaitAcknowledgement(state, body.id);
    record(run, body.waits === false ? runAsGuess(state, body, at) : runCommandNow(state, body));
  }
}

/** Nothing rests on a command that changes nothing, such as `unforce` sent to a whole group. */
function runAsGuess(state: Checkpoint, command: Command & { id: string }, at: number): string {
  const guess = { id: command.id, name: command.name, at, ...(state.machine.forced && { wasForced: true as const }) };
  const before = JSON.stringify(state.machine);
  const reason = runCommandNow(state, command);
  if (JSON.stringify(state.machine) !== before) state.guesses = [...(state.guesses ?? []), guess].slice(-MAX_GUESSES);
  return reason;
}

function awaitAcknowledgement(state: Checkpoint, id: string): void {
  state.pendingCommands = [...state.pendingCommands, id].slice(-MAX_PENDING_COMMANDS);
}

/** Whether a command of that time was left to wait for its acknowledgement. Those of one instant all fare alike. */
function commandWaited({ commandTurns = [] }: Checkpoint, at: number): boolean {
  return commandTurns.filter((turnAt) => turnAt <= at).length % 2 === 1;
}

/** Applies the admin events that waited behind a reporting device's newest record. */
export function applyUnconfirmed(run: Run): void {
  const { unconfirmed } = run.state;
  if (unconfirmed.length === 0) return;
  run.state.unconfirmed = [];
  for (const event of unconfirmed) applyAdminEvent(run, event);
}
