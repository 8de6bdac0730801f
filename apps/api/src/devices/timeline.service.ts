import {
  toIso,
  type Forecast,
  type getForecast,
  type getTimeline,
  type listEvents,
  type LoggedEvent,
  type Page,
  type RequestOf,
  type TimelineRow,
} from '#contract';
import { decodeCursor, invalid, PageBuilder, toPage } from '#platform/http';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { HOUR_MS } from '#rules';
import { Database } from '#store/database';
import type { StoredDevice } from '#store/devices';
import { advanceDevices, fillIn, isWithin, readTransitions, scanSegments, type Period } from '#store/timelines';
import { forecastTransitions } from '#timeline';
import { footingOfTransition, lessonsOf, presentAt } from '#timeline/basis';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { viewDoubt, viewEvent, viewTransition } from './device-view.js';
import { DevicesService } from './devices.service.js';

/** Far more than an instant holds, and small enough that a page more still fits an integer of PostgreSQL. */
const MAX_IN_INSTANT = 2 ** 30;
/** A time, and a count of the transitions or events of that instant. */
const position = z.tuple([z.int().min(0), z.int().min(0).max(MAX_IN_INSTANT)]);

function checkPeriod({ from = 0, to = Infinity }: Period): void {
  if (from > to) throw invalid('Invalid query: from: must not be after to');
}

/** What is left of a period for a reader who has got as far as the instant `at`, which may have more events. */
function remainderFrom(at: number, newestFirst: boolean): Period {
  return newestFirst ? { to: at + 1 } : { from: at };
}

@Injectable()
export class TimelineService {
  constructor(
    private readonly devices: DevicesService,
    private readonly database: Database,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  /** The device, with its stored transitions up to date even if its alarm has not been served yet. */
  async requireRecorded(id: string): Promise<StoredDevice> {
    const device = await this.devices.require(id);
    const moment = this.settings.moment();
    if ((device.deviceState.nextDueAt ?? Infinity) > moment.now) return device;
    const { wakeUps } = await this.database.batch((sql) => advanceDevices(sql, [id], moment));
    await this.alarms.arm(wakeUps);
    return this.devices.require(id);
  }

  async transitions(
    id: string,
    { cursor, order, limit, ...period }: RequestOf<typeof getTimeline>['query'],
  ): Promise<Page<TimelineRow>> {
    checkPeriod(period);
    const after = decodeCursor(cursor, position);
    const { key } = await this.requireRecorded(id);
    const transitions = await readTransitions(this.database, key, {
      ...period,
      after,
      limit: limit + 1,
      newestFirst: order === 'newest',
    });
    return toPage(
      transitions,
      limit,
      ({ at, ordinal }) => [at, ordinal],
      (transition) => ({
        ...viewTransition(transition),
        observed: transition.observed,
        ...footingOfTransition(transition),
        recordedAt: toIso(transition.recordedAt),
      }),
    );
  }

  async forecast(id: string, { hours, limit }: RequestOf<typeof getForecast>['query']): Promise<Forecast> {
    const device = await this.devices.require(id);
    const moment = this.settings.moment();
    const { now, silenceMs } = moment;
    const { basis, doubts, outlook } = presentAt(device, moment);
    return {
      items: forecastTransitions(device.deviceState.checkpoint, now, silenceMs, limit, now + hours * HOUR_MS).map(
        viewTransition,
      ),
      basis: basis === 'unknown' ? basis : 'predicted',
      doubts: doubts.map(viewDoubt),
      learned: lessonsOf(outlook.state),
    };
  }

  async events(
    id: string,
    { cursor, order, limit, type, ...period }: RequestOf<typeof listEvents>['query'],
  ): Promise<Page<LoggedEvent>> {
    checkPeriod(period);
    const newestFirst = order === 'newest';
    const [resumeAt, skipped = 0] = decodeCursor(cursor, position) ?? [];
    const { key } = await this.devices.require(id);
    const scan = { ...period, ...(resumeAt === undefined ? {} : remainderFrom(resumeAt, newestFirst)), newestFirst };
    const page = new PageBuilder<LoggedEvent>(limit);
    let [instant, count] = [-1, 0];
    for await (const { events } of scanSegments(this.database, key, 'events', scan)) {
      for (const event of newestFirst ? events.toReversed() : events) {
        if (!isWithin(scan, event.at) || (type !== undefined && event.body.type !== type)) continue;
        [instant, count] = [event.at, event.at === instant ? count + 1 : 1];
        if (instant === resumeAt && count <= skipped) continue;
        await fillIn(this.database, [event.body]);
        if (!page.add(viewEvent(event), [instant, count])) return page.finish();
      }
    }
    return page.finish();
  }
}
