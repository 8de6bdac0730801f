import { Background } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { forgetOldCommands, lapseExpiredCommands } from '#store/commands';
import { Database } from '#store/database';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';

const EXPIRY_INTERVAL_MS = 1000;
const CLEANING_INTERVAL_MS = 60_000;

/** Takes expired commands that no device ran out of their timelines, and in the end deletes all expired ones. */
@Injectable()
export class CommandsWorker implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  onApplicationBootstrap(): void {
    this.background.repeat('expiry of commands', EXPIRY_INTERVAL_MS, () => this.lapse());
    this.background.repeat('cleaning of commands', CLEANING_INTERVAL_MS, () =>
      forgetOldCommands(this.database, Date.now()),
    );
  }

  private async lapse(): Promise<boolean> {
    const wakeUps = await lapseExpiredCommands(this.database, this.settings.moment());
    if (wakeUps) await this.alarms.arm(wakeUps);
    return wakeUps !== null;
  }
}
