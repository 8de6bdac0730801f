import {
  dropFleetPilot,
  dropGroupPilot,
  getFleetPilot,
  getGroupPilot,
  widenFleetPilot,
  widenGroupPilot,
} from '#contract';
import { Controller } from '@nestjs/common';
import { withEtag } from '../common/etags.js';
import { HandlesEachScope, type ScopedInput } from '../scopes/handles-each-scope.js';
import { ComparisonService } from './comparison.service.js';
import { PilotsService } from './pilots.service.js';

@Controller()
export class PilotsController {
  constructor(
    private readonly comparisons: ComparisonService,
    private readonly pilots: PilotsService,
  ) {}

  @HandlesEachScope(getFleetPilot, getGroupPilot)
  compare({ caller, scope }: ScopedInput<typeof getFleetPilot>) {
    return this.comparisons.compare(scope, caller.territory);
  }

  @HandlesEachScope(widenFleetPilot, widenGroupPilot)
  async widen({ caller, scope, headers, body, reply }: ScopedInput<typeof widenFleetPilot>) {
    return withEtag(reply, await this.pilots.widen(caller, scope, body, headers['if-match']));
  }

  @HandlesEachScope(dropFleetPilot, dropGroupPilot)
  async drop({ caller, scope, headers, reply }: ScopedInput<typeof dropFleetPilot>) {
    return withEtag(reply, await this.pilots.drop(caller, scope, headers['if-match']));
  }
}
