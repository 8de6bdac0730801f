import { getDevice, getForecast, getTimeline, listEvents, listRejections } from '#contract';
import { Handles, Input, type InputOf } from '#platform/http';
import { Controller } from '@nestjs/common';
import { DevicesService } from './devices.service.js';
import { TimelineService } from './timeline.service.js';

@Controller()
export class DevicesController {
  constructor(
    private readonly devices: DevicesService,
    private readonly timelines: TimelineService,
  ) {}

  @Handles(getDevice)
  get(@Input() { params }: InputOf<typeof getDevice>) {
    return this.devices.get(params.id);
  }

  @Handles(listRejections)
  rejections(@Input() { caller, query }: InputOf<typeof listRejections>) {
    return this.devices.rejections(caller, query);
  }

  @Handles(getTimeline)
  timeline(@Input() { params, query }: InputOf<typeof getTimeline>) {
    return this.timelines.transitions(params.id, query);
  }

  @Handles(getForecast)
  forecast(@Input() { params, query }: InputOf<typeof getForecast>) {
    return this.timelines.forecast(params.id, query);
  }

  @Handles(listEvents)
  events(@Input() { params, query }: InputOf<typeof listEvents>) {
    return this.timelines.events(params.id, query);
  }
}
