import { isTransient } from '#client';
import { setMaxListeners } from 'node:events';
import { AdbServer } from './adb/adb-server.js';
import type { BridgeOptions, Context } from './common/context.js';
import { Trouble } from './common/log.js';
import { readRecords } from './record/record-file.js';
import { request } from './service/request.js';

const FIT_ROLES = ['bridge', 'admin', 'device'];

export class UnfitKeyError extends Error {}

/** A wrong key fails at once. A service that is away does not, since events can wait for it. */
async function checkKey({ options: { client }, serviceTrouble }: Context, stop: AbortSignal): Promise<void> {
  try {
    const { role } = await request(client, stop, (signal) => client.get('/v1/me', { signal }));
    if (!FIT_ROLES.includes(role)) throw new UnfitKeyError(`The key's role is ${role}, and a bridge needs bridge.`);
  } catch (error) {
    if (stop.aborted) return;
    if (!isTransient(error)) throw error;
    serviceTrouble.raise(error);
  }
}

/** What every way of running the bridge begins with. */
export async function start(options: BridgeOptions, stop: AbortSignal) {
  setMaxListeners(0, stop);
  const messages = { begins: 'events are kept on disk for now', ends: 'the service is back' };
  const context: Context = {
    options,
    adb: new AdbServer(options.adb, options.timeoutMs),
    serviceTrouble: new Trouble(options.log, messages),
  };
  await checkKey(context, stop);
  const isChosen = (serial: string) => options.serials?.includes(serial) ?? true;
  const records = (await readRecords(options.stateDir)).filter(({ serial }) => isChosen(serial));
  return { context, records, isChosen };
}
