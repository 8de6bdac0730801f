import type { Client } from '#client';
import { checkKey, codeOf, lock, serviceTroubleIn, Trouble, within, type Log } from '#relay';
import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Broker, type BrokerOptions, type Session } from './broker/connection.js';
import { Intake } from './intake.js';
import { Translator } from './messages/translator.js';
import { Spool } from './spool/spool.js';
import { Uplink } from './spool/uplink.js';
import { publishingSession } from './state-publisher.js';
import { Tally } from './tally.js';

const SUMMARY_MS = 3_600_000;
const LAST_DELIVERY_MS = 3000;

export interface MqttOptions {
  broker: BrokerOptions;
  client: Client;
  /** With this client, which must be able to read the fleet, each device's state is published. */
  viewer?: Client;
  log: Log;
  /** Holds the spool and the client id. */
  stateDir: string;
  clientId?: string;
  /** More topics on which kiosk apps publish. */
  filters: readonly string[];
  maxSpoolBytes?: number;
}

/** The broker knows a session by its client id, so a later run must use the same one. */
async function clientIdIn(stateDir: string): Promise<string> {
  const path = join(stateDir, 'client-id');
  const stored = await readFile(path, 'utf8').catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  });
  if (stored.trim()) return stored.trim();
  // With a suffix it stays within 23 characters, beyond which a broker may refuse it.
  const clientId = `dozefleet-${randomBytes(3).toString('hex')}`;
  await writeFile(path, `${clientId}\n`, { flush: true });
  return clientId;
}

async function relay(options: MqttOptions, spool: Spool, stop: AbortSignal): Promise<void> {
  const { client, viewer, log } = options;
  const trouble = serviceTroubleIn(log);
  await checkKey(client, { user: 'the MQTT client', roles: ['ingest', 'bridge', 'admin'] }, trouble, stop);

  const clientId = options.clientId ?? (await clientIdIn(options.stateDir));
  const translator = new Translator();
  const tally = new Tally(log);
  const intake = new Intake({ translator, spool, tally, log });
  const sessions: Session[] = [intake.ownEvents(clientId), intake.kioskApps(`${clientId}-apps`, options.filters)];
  if (viewer) {
    const trouble = new Trouble(log, { begins: 'states cannot be published for now', ends: 'publishing states again' });
    await checkKey(viewer, { user: 'publishing', roles: ['viewer', 'admin'] }, trouble, stop);
    sessions.push(publishingSession(`${clientId}-state`, { client: viewer, trouble, log }));
  }
  const uplink = new Uplink({
    client,
    spool,
    trouble,
    onSent: (count) => tally.countSent(count),
    onRefused(event, reason) {
      tally.countRefused(event, reason);
      translator.forget(event.deviceId);
    },
  });

  log({ level: 'info', message: `following ${options.broker.url} as ${clientId} for ${client.url}` });
  const broker = new Broker(options.broker, log);
  const summaries = setInterval(() => tally.logSummary(spool.bytes), SUMMARY_MS);
  await within(stop, async (running) => {
    const { signal } = running;
    const loops = [uplink.run(signal), ...sessions.map((session) => broker.keep(session, signal))];
    await Promise.all(loops).finally(() => {
      clearInterval(summaries);
      running.abort();
      return Promise.allSettled(loops);
    });
  });
  // What is not delivered now waits in the spool for the next run.
  await uplink.deliver(AbortSignal.timeout(LAST_DELIVERY_MS)).catch((error: unknown) => trouble.raise(error));
  tally.logSummary(spool.bytes);
}

/** Carries messages from a broker to the service until `stop` aborts. It outlasts any absence of either. */
export async function runMqtt(options: MqttOptions, stop: AbortSignal): Promise<void> {
  const { stateDir } = options;
  setMaxListeners(0, stop);
  await mkdir(stateDir, { recursive: true, mode: 0o700 });
  const unlock = await lock(join(stateDir, 'lock'), (holder) => `Another MQTT client (${holder}) uses ${stateDir}`);
  try {
    const spool = await Spool.open(stateDir, options.maxSpoolBytes);
    await relay(options, spool, stop).finally(() => spool.close());
  } finally {
    await unlock();
  }
}
