import { Background } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { Database, Signals } from '#store/database';
import { catchUp } from '#store/feed';
import {
  dispatcher,
  expireTriggers,
  fireDueTriggers,
  giveUpOverdue,
  hasWebhooks,
  skipUnwantedChanges,
  tellOfOutages,
  WEBHOOKS_TOPIC,
} from '#store/notifications';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { setTimeout as delay } from 'node:timers/promises';
import { WebhookSender } from './webhook-sender.js';

const POLL_MS = 250;
const SECOND_MS = 1000;
/** A look at outages rests the longer the more devices it has read. */
const [REST_FOR_A_DEVICE_MS, LONGEST_REST_MS] = [0.1, 60_000];
const RENEWAL_INTERVAL_MS = 60_000;
const GIVE_UP_INTERVAL_MS = 60_000;
/** Bounds the backlog of a receiver that is disabled, or too slow or dead for its deliveries to get their turns. */
const GIVE_UP_AFTER_MS = 3 * 86_400_000;

/** Drives webhooks and triggers. While there is no webhook, it reads nothing of the feed. */
@Injectable()
export class NotificationsWorker implements OnApplicationBootstrap {
  private active = false;

  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
    private readonly background: Background,
    private readonly sender: WebhookSender,
    private readonly settings: Settings,
  ) {}

  onApplicationBootstrap(): void {
    const { database, background } = this;
    const demandLook = background.repeatOnDemand('skipping of the feed', POLL_MS, async () => {
      this.active = await hasWebhooks(database);
      if (!this.active) await skipUnwantedChanges(database);
    });
    this.signals.on(WEBHOOKS_TOPIC, demandLook);
    background.repeat('dispatch of notifications', POLL_MS, async () => {
      if (this.active) await catchUp(database, dispatcher, background.signal);
    });
    background.repeat(
      'triggers',
      POLL_MS,
      async () => this.active && fireDueTriggers(database, Date.now(), this.settings.silenceMs),
    );
    background.repeat('expiry of triggers', SECOND_MS, async () => this.active && expireTriggers(database, Date.now()));
    background.repeat('outages', SECOND_MS, async () => {
      const read = this.active ? await tellOfOutages(database, Date.now()) : 0;
      const restMs = Math.min(read * REST_FOR_A_DEVICE_MS, LONGEST_REST_MS);
      await delay(restMs, null, { signal: background.signal }).catch(() => undefined);
    });
    background.repeat('search for deliveries', POLL_MS, async () => {
      if (this.active) await this.sender.openLanes();
    });
    background.repeat('encryption of secrets', RENEWAL_INTERVAL_MS, () => this.sender.renewSecrets());
    background.repeat('giving up of deliveries', GIVE_UP_INTERVAL_MS, () => giveUpOverdue(database, GIVE_UP_AFTER_MS));
  }
}
