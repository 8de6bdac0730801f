import { Background } from '#platform/runtime';
import { SERVICE_ACTOR } from '#store/audit';
import { Database } from '#store/database';
import { editRules } from '#store/scopes';
import {
  closeExpiredEntries,
  dropExpiredTemporaryEntries,
  hasExpiredEntries,
  hasExpiredTemporaryEntries,
} from '#store/whitelist';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';

const EXPIRY_INTERVAL_MS = 1000;

/** Announces the entries that have expired, and tidies them away. Reads go by the clock, and not by this. */
@Injectable()
export class ExpiryWorker implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.repeat('expiry of whitelist entries', EXPIRY_INTERVAL_MS, () => this.expire());
  }

  /** Gives whether it found any, since each batch is bounded and more may wait. */
  private async expire(): Promise<boolean> {
    const { database } = this;
    const entries = await hasExpiredEntries(database, Date.now());
    if (entries) await editRules(database, SERVICE_ACTOR, closeExpiredEntries);
    const temporary = await hasExpiredTemporaryEntries(database, Date.now());
    if (temporary) await database.transaction((transaction) => dropExpiredTemporaryEntries(transaction, Date.now()));
    return entries || temporary;
  }
}
