import { toIso, type getQuietHours, type QuietHours, type RequestOf } from '#contract';
import { scanDigests } from '#store/analytics';
import { Database } from '#store/database';
import { DAY_MS, hoursOfDay, quietRuns, Tally } from '#timeline/digest';
import { Injectable } from '@nestjs/common';
import { DevicesService } from '../devices/devices.service.js';
import { Freshness } from './freshness.js';
import { bucketsOf, hourOfDay, periodOf } from './periods.js';

const DEFAULT_PERIOD_MS = 28 * DAY_MS;

const clockTime = (hour: number): string => `${String(hour % 24).padStart(2, '0')}:00`;

@Injectable()
export class QuietHoursService {
  constructor(
    private readonly database: Database,
    private readonly freshness: Freshness,
    private readonly devices: DevicesService,
  ) {}

  async read(id: string, { tz, threshold, ...asked }: RequestOf<typeof getQuietHours>['query']): Promise<QuietHours> {
    const { key } = await this.devices.require(id);
    const period = await this.freshness.digests(periodOf(asked, Date.now(), DEFAULT_PERIOD_MS), { device: id });
    const { edges } = bucketsOf(period, 'hour', tz);
    const tally = new Tally(edges);
    await scanDigests(this.database, [{ deviceKeys: [key] }], { series: 'changes', edges }, (run) => tally.add(run));

    const hours = hoursOfDay(tally, edges, (at) => hourOfDay(at, tz));
    const quiet = quietRuns(hours, threshold)?.map(({ startHour, hours }) => ({
      start: clockTime(startHour),
      end: clockTime(startHour + hours),
      hours,
    }));
    return { from: toIso(period.from), to: toIso(period.to), tz, hours, quiet: quiet ?? null };
  }
}
