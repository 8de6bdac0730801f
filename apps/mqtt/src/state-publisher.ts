import { pause, retryDelayMs, stream, type Client, type Schemas } from '#client';
import { Bell, hasStatus, request, within, type Log, type Trouble } from '#relay';
import type { MqttClient } from 'mqtt';
import { createHash } from 'node:crypto';
import type { Session } from './broker/connection.js';
import { subscribe } from './broker/subscribe.js';
import { deviceOfTopic, STATE_FILTER, stateTopicOf, STATUS_TOPIC } from './topics.js';

/** A policy can move a device's next window without a transition, and then no notification tells of it. */
const REREAD_MS = 15 * 60_000;
const PAGE_SIZE = 1000;
const DEVICES_AT_ONCE = 8;
/** Beyond this share of the fleet, reading the whole list is cheaper than reading each device that changed. */
const REREAD_SHARE = 0.1;
const RETAINED = { qos: 1, retain: true } as const;

type Device = Schemas['Device'];

/** Fields that change with every event are left out, since they would be out of date at once. */
function stateOf(device: Device) {
  const { id, group, mode, deep, light, basis, presence, contact, since, reason, reporting, assumed } = device;
  const doubts = device.doubts.map(({ code, message }) => ({ code, message }));
  const state = { id, group, mode, deep, light, basis, doubts, presence, contact };
  return { ...state, since, reason, reporting, assumed, nextWindow: device.nextWindow };
}

interface PublisherOptions {
  client: Client;
  trouble: Trouble;
  log: Log;
}

/** Keeps each device's state on its retained topic, over one connection to the broker. */
class StatePublisher {
  /** By device, a digest of what the broker holds. It is empty for a state that an earlier connection left. */
  private readonly published = new Map<string, string>();
  private readonly changed = new Set<string>();
  private readonly bell = new Bell();
  private hasSubscribed = false;

  constructor(
    private readonly broker: MqttClient,
    private readonly options: PublisherOptions,
  ) {}

  /** A state that the broker holds of a device that is not in the fleet's list is checked, and then deleted. */
  noteRetained(deviceId: string): void {
    if (this.published.has(deviceId)) return;
    this.published.set(deviceId, '');
    this.noteChange(deviceId);
  }

  async run(connected: AbortSignal): Promise<void> {
    const { trouble } = this.options;
    let failures = 0;
    const onCurrent = () => {
      failures = 0;
      trouble.clear();
      return this.broker.publishAsync(STATUS_TOPIC, 'online', RETAINED);
    };
    while (!connected.aborted) {
      try {
        await within(connected, ({ signal }) => this.follow(onCurrent, signal));
      } catch (error) {
        if (connected.aborted) return;
        trouble.raise(error);
        await this.broker.publishAsync(STATUS_TOPIC, 'offline', RETAINED);
        await pause(retryDelayMs(error, ++failures), connected);
      }
    }
  }

  /** The stream opens first, so that no change falls between the list and the notifications. */
  private async follow(onCurrent: () => Promise<unknown>, signal: AbortSignal): Promise<void> {
    const opened = new Bell();
    const publishing = async () => {
      await opened.wait(REREAD_MS, signal);
      await this.publishAll(signal);
      await onCurrent();
      await this.publishChanges(signal);
    };
    await Promise.all([this.listen(() => opened.ring(), signal), publishing()]);
  }

  private async listen(onOpen: () => void, signal: AbortSignal): Promise<void> {
    const query = { types: 'device.transition,device.presence,device.contact,device.changed,timeline.revised' };
    // Resuming quietly would leave the status `online` while the service is away.
    const onError = (error: unknown) => {
      throw error;
    };
    for await (const { data } of stream(this.options.client, { query, signal, onOpen, onError })) {
      if (data.deviceId !== null) this.noteChange(data.deviceId);
    }
  }

  private noteChange(deviceId: string): void {
    this.changed.add(deviceId);
    this.bell.ring();
  }

  private async publishChanges(signal: AbortSignal): Promise<void> {
    let rereadAt = performance.now() + REREAD_MS;
    while (!signal.aborted) {
      const areMany = this.changed.size > Math.max(this.published.size * REREAD_SHARE, DEVICES_AT_ONCE);
      if (areMany || performance.now() >= rereadAt) {
        await this.publishAll(signal);
        rereadAt = performance.now() + REREAD_MS;
      } else if (this.changed.size > 0) {
        await Promise.all(this.takeChanged().map((id) => this.publishOne(id, signal)));
      } else {
        await this.bell.wait(rereadAt - performance.now(), signal);
      }
    }
  }

  private takeChanged(): string[] {
    const ids: string[] = [];
    for (const id of this.changed) {
      this.changed.delete(id);
      if (ids.push(id) === DEVICES_AT_ONCE) break;
    }
    return ids;
  }

  private async publishAll(stop: AbortSignal): Promise<void> {
    const { client, log } = this.options;
    const gone = new Set(this.published.keys());
    this.changed.clear();
    let cursor: string | undefined;
    do {
      const query = { limit: PAGE_SIZE, cursor };
      const { items, next } = await request(client, stop, (signal) => client.get('/v1/devices', { query, signal }));
      await Promise.all(items.map((device) => this.publish(device.id, device)));
      for (const { id } of items) gone.delete(id);
      cursor = next ?? undefined;
    } while (cursor);
    for (const id of gone) await this.publish(id, null);
    if (this.hasSubscribed) return;
    this.hasSubscribed = true;
    await subscribe(this.broker, [STATE_FILTER], 0, log);
  }

  private async publishOne(id: string, stop: AbortSignal): Promise<void> {
    const { client } = this.options;
    const reading = request(client, stop, (signal) => client.get('/v1/devices/{id}', { path: { id }, signal }));
    const device = await reading.catch((error: unknown) => {
      if (hasStatus(error, 400, 404)) return null;
      throw error;
    });
    await this.publish(id, device);
  }

  /** An empty payload deletes the retained message. */
  private async publish(id: string, device: Device | null): Promise<void> {
    const payload = device ? JSON.stringify(stateOf(device)) : '';
    const digest = device ? createHash('sha256').update(payload).digest('base64') : undefined;
    if (digest === this.published.get(id)) return;
    if (digest) this.published.set(id, digest);
    else this.published.delete(id);
    await this.broker.publishAsync(stateTopicOf(id), payload, RETAINED);
  }
}

/** Each connection publishes every state afresh, since a broker that restarts may have lost them. */
export function publishingSession(clientId: string, options: PublisherOptions): Session {
  let publisher: StatePublisher | undefined;
  return {
    clientId,
    clean: true,
    will: { topic: STATUS_TOPIC, payload: Buffer.from('offline'), ...RETAINED },
    alwaysLeavesWill: true,
    onMessage({ topic, retain }) {
      const deviceId = deviceOfTopic(topic, 'state');
      if (retain && deviceId !== null) publisher?.noteRetained(deviceId);
    },
    onConnect(broker, signal) {
      publisher = new StatePublisher(broker, options);
      return publisher.run(signal);
    },
  };
}
