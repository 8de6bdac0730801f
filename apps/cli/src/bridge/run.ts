import { join, resolve } from 'node:path';
import {
  AdbUnreachableError,
  release,
  runBridge,
  runOnce,
  type AdbAddress,
  type BridgeOptions,
  type LogEntry,
  type Tally,
} from '../../../bridge/src/index.js';
import { dataFolder } from '../common/data-folder.js';
import {
  CliError,
  connect,
  describeError,
  EXIT,
  note,
  print,
  safe,
  UsageError,
  type ConnectionOptions,
} from '../common/index.js';
import { noteEntry, runUntilStopped } from '../common/relay.js';

interface Flags extends ConnectionOptions {
  adb?: AdbAddress;
  serial?: string[];
  id?: Map<string, string>;
  stateDir?: string;
  timeout?: number;
  devicePoll?: number;
  servicePoll?: number;
  dryRun?: true;
  observe?: true;
  once?: true;
  strict?: true;
  unplug?: true;
}

/** The commands of a dry run are its result, and go to standard output. All else is a remark. */
function show({ level, serial, ...entry }: LogEntry, dryRun: boolean): void {
  const subject = serial === undefined ? '' : `${serial}: `;
  if (level !== 'command') noteEntry({ level, ...entry }, subject);
  else if (dryRun) print(safe(subject + entry.message));
  else noteEntry({ level: 'info', ...entry }, `${subject}$ `);
}

function optionsOf(flags: Flags): BridgeOptions {
  const { dryRun = false, observe = false, strict = false, unplug = false } = flags;
  return {
    adb: flags.adb ?? { host: '127.0.0.1', port: 5037 },
    client: connect(flags),
    log: (entry) => show(entry, dryRun),
    stateDir: resolve(flags.stateDir ?? join(dataFolder(), 'bridge')),
    serials: flags.serial,
    ids: flags.id,
    mode: observe ? 'observe' : dryRun ? 'dry-run' : 'apply',
    strict,
    unplug,
    devicePollMs: flags.devicePoll ?? 15 * 60_000,
    servicePollMs: flags.servicePoll ?? 5000,
    timeoutMs: flags.timeout ?? 15_000,
  };
}

async function run<Result>(flags: Flags, work: (options: BridgeOptions, stop: AbortSignal) => Promise<Result>) {
  try {
    return await runUntilStopped((stop) => work(optionsOf(flags), stop));
  } catch (error) {
    if (!(error instanceof AdbUnreachableError)) throw error;
    throw new CliError(`${describeError(error)}. Run "adb start-server", or give --adb.`, EXIT.unavailable);
  }
}

function conclude({ done, skipped, failed }: Tally, verb: string): void {
  const summary = `Devices: ${done} ${verb}, ${skipped} skipped, ${failed} failed.`;
  if (failed > 0) throw new CliError(summary);
  note(summary);
  if (done + skipped === 0) note('The bridge found no device. Check that "adb devices" lists yours.');
}

export async function runBridgeCommand(flags: Flags): Promise<void> {
  if (flags.once) conclude(await run(flags, runOnce), 'done');
  else await run(flags, runBridge);
}

export async function releaseCommand(flags: Flags): Promise<void> {
  if (flags.observe ?? flags.strict ?? flags.unplug) {
    throw new UsageError('release takes none of --observe, --strict and --unplug.');
  }
  conclude(await run(flags, release), flags.dryRun ? 'to release' : 'released');
}
