import { Background } from '#platform/runtime';
import { SERVICE_ACTOR } from '#store/audit';
import { Database } from '#store/database';
import {
  closeExpiredEntries,
  dropExpiredTemporaryEntries,
  editRules,
  forgetOldCommands,
  hasExpiredEntries,
  hasExpiredTemporaryEntries,
} from '#store/management';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';

const EXPIRY_INTERVAL_MS = 1000;
const CLEANING_INTERVAL_MS = 60_000;

/** Announces what has expired, and tidies it away. Every read goes by the clock, so no answer depends on this. */
@Injectable()
export class ExpiryWorker implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.repeat('expiry of whitelist entries', EXPIRY_INTERVAL_MS, () => this.expire());
    this.background.repeat('cleaning of commands', CLEANING_INTERVAL_MS, () =>
      forgetOldCommands(this.database, Date.now()),
    );
  }

  private async expire(): Promise<void> {
    const { database } = this;
    if (await hasExpiredEntries(database, Date.now())) await editRules(database, SERVICE_ACTOR, closeExpiredEntries);
    if (await hasExpiredTemporaryEntries(database, Date.now())) {
      await database.transaction((transaction) => dropExpiredTemporaryEntries(transaction, Date.now()));
    }
  }
}
