import {
  getIdleEndings,
  getQuietHours,
  getResidency,
  getSummary,
  getTimeToIdle,
  getWhitelistExposure,
  getWindowCounts,
  listSleeplessDevices,
} from '#contract';
import { Handles, Input, type InputOf, narrowed } from '#platform/http';
import { Controller } from '@nestjs/common';
import { answerList, answerOne } from '../common/csv.js';
import { ExposureService } from './exposure/exposure.service.js';
import { timeToIdle, windowCounts } from './measures.js';
import { QuietHoursService } from './quiet-hours.service.js';
import { SeriesService } from './series.service.js';
import * as sheets from './sheets.js';
import { SleeplessService } from './sleepless.service.js';
import { SummaryService } from './summary.service.js';

@Controller()
export class AnalyticsController {
  constructor(
    private readonly summaries: SummaryService,
    private readonly series: SeriesService,
    private readonly sleeplessDevices: SleeplessService,
    private readonly exposures: ExposureService,
    private readonly quiet: QuietHoursService,
  ) {}

  @Handles(getSummary)
  async summary(@Input() input: InputOf<typeof getSummary>) {
    return answerOne(input, sheets.summary, await this.summaries.summary(narrowed(input)));
  }

  @Handles(getResidency)
  residency(@Input() input: InputOf<typeof getResidency>) {
    return answerList(input, sheets.residency, (query) => this.series.residency(query));
  }

  @Handles(getTimeToIdle)
  timeToIdle(@Input() input: InputOf<typeof getTimeToIdle>) {
    return answerList(input, sheets.timeToIdle, (query) => this.series.read(query, timeToIdle()));
  }

  @Handles(getIdleEndings)
  idleEndings(@Input() input: InputOf<typeof getIdleEndings>) {
    return answerList(input, sheets.idleEndings, (query) => this.series.idleEndings(query));
  }

  @Handles(getWindowCounts)
  windowCounts(@Input() input: InputOf<typeof getWindowCounts>) {
    return answerList(input, sheets.windowCounts, (query) => this.series.read(query, windowCounts));
  }

  @Handles(listSleeplessDevices)
  sleepless(@Input() input: InputOf<typeof listSleeplessDevices>) {
    return answerList(input, sheets.sleepless, (query) => this.sleeplessDevices.list(query));
  }

  @Handles(getWhitelistExposure)
  exposure(@Input() input: InputOf<typeof getWhitelistExposure>) {
    return answerList(input, sheets.exposure, (query) => this.exposures.list(query));
  }

  @Handles(getQuietHours)
  async quietHours(@Input() input: InputOf<typeof getQuietHours>) {
    return answerOne(input, sheets.quietHours, await this.quiet.read(input.params.id, input.query));
  }
}
