declare const brand: unique symbol;

/** A line for the device's shell. Only this folder makes one, so nothing unchecked can be passed off as a command. */
export type ShellCommand = string & { readonly [brand]: true };

/** The command cannot be made: a value is not valid, or the device's level has no such command. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}

/** With what the bridge puts around it, a command must fit one adb packet, which on API 23 holds 4096 bytes. */
const MAX_COMMAND_LENGTH = 4000;
const MEANS_NOTHING_TO_A_SHELL = /^[\w+=,.:/-]+$/;

function quote(value: string): string {
  if (!/^[\x20-\x7e]*$/.test(value)) throw new CommandError('A value has characters that are not printable ASCII.');
  return MEANS_NOTHING_TO_A_SHELL.test(value) ? value : `'${value.replaceAll("'", String.raw`'\''`)}'`;
}

/** Makes each value one word of the command, and each member of a list likewise. */
export function shell(fixed: TemplateStringsArray, ...values: (string | readonly string[])[]): ShellCommand {
  const words = values.map((value) => [value].flat().map(quote).join(' '));
  const command = String.raw({ raw: fixed }, ...words).trimEnd();
  if (command.length > MAX_COMMAND_LENGTH) {
    throw new CommandError(`The command would be longer than ${MAX_COMMAND_LENGTH} characters.`);
  }
  return command as ShellCommand;
}

export function requireLevel(api: number, needed: number, what: string): void {
  if (api < needed) throw new CommandError(`${what} needs API ${needed}, and the device has API ${api}.`);
}
