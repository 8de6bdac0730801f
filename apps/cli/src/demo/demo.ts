import { createClient, pause, ProblemError, type Client } from '#client';
import { Agent, PolicyAgent } from './agent.js';
import { FLEET, type DemoDevice } from './fleet.js';
import { Outbox } from './outbox.js';
import { placeDevices, setRulesOnce } from './rules.js';
import { sendEvents } from './send.js';
import { lastDaysOf, sowDoubts, speakTooEarly } from './troubles.js';

const TICK_MS = 500;
/** The history goes in this many streams at once, so that the service and the database both have work. */
const LANES = 3;

export interface DemoOptions {
  url: string;
  key: string;
  /** Ends the demo, also while it starts. */
  signal: AbortSignal;
  /** Hears of a failure once the demo is live. It carries on. */
  onError: (error: unknown) => void;
  fleet?: readonly DemoDevice[];
}

interface Member {
  outbox: Outbox;
  agent: Agent | PolicyAgent | null;
}

/**
 * Runs a simulated fleet against a service, over HTTP alone. Resolves once the history is committed; `ended` resolves
 * when the devices have stopped.
 */
export async function startDemo(options: DemoOptions): Promise<{ ended: Promise<void> }> {
  const { url, key, signal, onError, fleet = FLEET } = options;
  const client = createClient({ url, key });
  try {
    return { ended: runLive(client, await catchUp(client, fleet, signal), signal, onError) };
  } catch (error) {
    if (!signal.aborted) throw error;
    return { ended: Promise.resolve() };
  }
}

/** Brings every device from the last event that the service has, or from a week ago, up to now. */
async function catchUp(client: Client, fleet: readonly DemoDevice[], signal: AbortSignal): Promise<Set<Member>> {
  const known = await readLastEventTimes(client, signal);
  const missing = fleet.filter(({ id }) => !known.has(id));
  await placeDevices(client, missing, signal);

  const now = Date.now();
  for (const device of fleet) {
    const { id, lostForMs = Infinity, hasFastClock } = device;
    if (lostForMs < Infinity && !known.get(id)) await sendEvents(client, lastDaysOf(device, now - lostForMs), signal);
    if (hasFastClock) await speakTooEarly(client, id, signal);
  }
  const members = fleet
    .filter(({ lostForMs }) => !lostForMs)
    .map((device) => ({
      outbox: new Outbox(device, known.get(device.id) ?? null, now),
      agent: agentOf(client, device),
    }));
  const lanes = Array.from({ length: LANES }, (_, lane) => members.filter((_, index) => index % LANES === lane));
  const histories = lanes.map((lane) => lane.flatMap(({ outbox }) => outbox.take(now)));
  await Promise.all(histories.map((events) => sendEvents(client, events, signal)));

  await setRulesOnce(client);
  const reports = members.map(({ agent, outbox }) => agent?.checkIn(outbox.lastEventAt, signal) ?? Promise.resolve([]));
  await sendEvents(client, (await Promise.all(reports)).flat(), signal);
  await sowDoubts(client, new Set(missing.map(({ id }) => id)));
  return new Set(members);
}

function agentOf(client: Client, { id, group, reports }: DemoDevice): Member['agent'] {
  if (reports) return new Agent(client, id);
  return group === 'scanners' ? new PolicyAgent(client, id) : null;
}

async function readLastEventTimes(client: Client, signal: AbortSignal): Promise<Map<string, number | null>> {
  const times = new Map<string, number | null>();
  for await (const { id, lastEventAt } of client.items('/v1/devices', { query: { label: 'simulated=true' }, signal })) {
    times.set(id, lastEventAt === null ? null : Date.parse(lastEventAt));
  }
  return times;
}

async function runLive(
  client: Client,
  members: Set<Member>,
  signal: AbortSignal,
  onError: DemoOptions['onError'],
): Promise<void> {
  const isRunning = (): boolean => !signal.aborted;
  while (isRunning()) {
    for (const member of members) {
      await speak(client, member, signal).catch((error: unknown) => {
        // A device that a visitor has deleted stays away until the next start.
        if (error instanceof ProblemError && error.status === 404) members.delete(member);
        else if (isRunning()) onError(error);
      });
    }
    await pause(TICK_MS, signal);
  }
}

async function speak(client: Client, { outbox, agent }: Member, signal: AbortSignal): Promise<void> {
  const events = outbox.take(Date.now());
  if (events.length === 0) return;
  await client.get('/v1/devices/{id}', { path: { id: outbox.device.id }, signal });
  if (outbox.device.hasFastClock) await speakTooEarly(client, outbox.device.id, signal);
  await sendEvents(client, events, signal);
  if (agent) await sendEvents(client, await agent.checkIn(outbox.lastEventAt, signal), signal);
}
