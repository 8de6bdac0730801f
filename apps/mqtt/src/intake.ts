import { pause } from '#client';
import { Trouble, type Log } from '#relay';
import type { IPublishPacket } from 'mqtt';
import type { Session } from './broker/connection.js';
import { subscribe } from './broker/subscribe.js';
import { KIOSK_FILTERS, type Translator } from './messages/translator.js';
import type { Spool } from './spool/spool.js';
import type { Tally } from './tally.js';
import { deviceOfTopic, EVENTS_FILTER, isPublishedHere } from './topics.js';

const FULL_CHECK_MS = 500;

interface IntakeOptions {
  translator: Translator;
  spool: Spool;
  tally: Tally;
  log: Log;
}

/** Takes messages from the broker into the spool. */
export class Intake {
  private readonly fullness: Trouble;

  constructor(private readonly options: IntakeOptions) {
    this.fullness = new Trouble(options.log, { begins: 'taking no messages for now', ends: 'taking messages again' });
  }

  /** The broker keeps these for a client that is away. They can carry their own time, and nothing would repeat them. */
  ownEvents(clientId: string): Session {
    return this.session({ clientId, clean: false }, [EVENTS_FILTER], () => true);
  }

  /** These have no time of their own, so any that the broker kept would be dated wrongly. Snapshots repair the gap. */
  kioskApps(clientId: string, moreFilters: readonly string[]): Session {
    const isWanted = (topic: string) => deviceOfTopic(topic, 'events') === null && !isPublishedHere(topic);
    return this.session({ clientId, clean: true }, [...new Set([...KIOSK_FILTERS, ...moreFilters])], isWanted);
  }

  private session(
    identity: Pick<Session, 'clientId' | 'clean'>,
    filters: string[],
    isWanted: (topic: string) => boolean,
  ): Session {
    const { log } = this.options;
    let expectsSession = false;
    return {
      ...identity,
      beforeConnecting: (stop) => this.waitForRoom(stop),
      onMessage: (packet) => (isWanted(packet.topic) ? this.take(packet, identity.clean) : undefined),
      async onConnect(client, _signal, isResumed) {
        if (expectsSession && !isResumed) {
          log({
            level: 'warning',
            message: 'the broker has forgotten this client, and any events that it kept for it',
          });
        }
        expectsSession = !identity.clean;
        const allowed = await subscribe(client, filters, 1, log);
        if (allowed.length > 0) log({ level: 'info', message: `listening on ${allowed.join(', ')}` });
      },
    };
  }

  private async take({ topic, payload, retain, qos }: IPublishPacket, isCleanSession = false): Promise<void> {
    const { translator, spool, tally } = this.options;
    if (spool.isFull) throw new Error('the spool is full');
    const translation = translator.translate({
      topic,
      payload: Buffer.from(payload),
      retained: retain,
      receivedAt: Date.now(),
    });
    const { events } = translation;
    try {
      // Waiting for the disk makes every later message late, so it is done only for one that the broker would send again.
      if (events.length > 0) await spool.add(events, { sync: qos > 0 && !isCleanSession });
    } catch (cause) {
      for (const { deviceId } of events) translator.forget(deviceId);
      throw new Error('events cannot be written to disk', { cause });
    }
    tally.countMessage(topic, translation);
  }

  private async waitForRoom(stop: AbortSignal): Promise<void> {
    while (this.options.spool.isFull && !stop.aborted) {
      this.fullness.raise('the spool is full');
      await pause(FULL_CHECK_MS, stop);
    }
    if (!stop.aborted) this.fullness.clear();
  }
}
