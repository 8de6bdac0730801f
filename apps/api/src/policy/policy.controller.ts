import {
  checkDevicePolicy,
  checkFleetPolicy,
  checkGroupPolicy,
  deleteDevicePolicy,
  deleteFleetPolicy,
  deleteGroupPolicy,
  getDeviceConstants,
  getDevicePolicy,
  getFleetPolicy,
  getGroupPolicy,
  getRollout,
  listDeviceRevisions,
  listFleetRevisions,
  listGroupRevisions,
  listPresets,
  listRollouts,
  putDevicePolicy,
  putFleetPolicy,
  putGroupPolicy,
  restoreRevision,
} from '#contract';
import { Handles, Input, type InputOf, narrowed } from '#platform/http';
import { Controller } from '@nestjs/common';
import { withEtag } from '../common/etags.js';
import { HandlesEachScope, type ScopedInput } from '../scopes/handles-each-scope.js';
import { PolicyService } from './policy.service.js';
import { PreviewService } from './preview.service.js';
import { RolloutsService } from './rollouts.service.js';

@Controller()
export class PolicyController {
  constructor(
    private readonly policies: PolicyService,
    private readonly previews: PreviewService,
    private readonly rollouts: RolloutsService,
  ) {}

  @HandlesEachScope(getFleetPolicy, getGroupPolicy, getDevicePolicy)
  async get({ caller, scope, reply }: ScopedInput<typeof getFleetPolicy>) {
    return withEtag(reply, await this.policies.get(caller, scope));
  }

  @HandlesEachScope(putFleetPolicy, putGroupPolicy, putDevicePolicy)
  async put({ caller, scope, headers, body, reply }: ScopedInput<typeof putFleetPolicy>) {
    return withEtag(reply, await this.policies.put(caller, scope, body, headers['if-match']));
  }

  @HandlesEachScope(deleteFleetPolicy, deleteGroupPolicy, deleteDevicePolicy)
  delete({ caller, scope, headers }: ScopedInput<typeof deleteFleetPolicy>) {
    return this.policies.delete(caller, scope, headers['if-match']);
  }

  @HandlesEachScope(checkFleetPolicy, checkGroupPolicy, checkDevicePolicy)
  check({ caller, scope, query, body }: ScopedInput<typeof checkFleetPolicy>) {
    return this.previews.check(caller, scope, body, query);
  }

  @HandlesEachScope(listFleetRevisions, listGroupRevisions, listDeviceRevisions)
  revisions({ caller, scope, query }: ScopedInput<typeof listFleetRevisions>) {
    return this.policies.revisions(caller, scope, query);
  }

  @Handles(restoreRevision)
  async restore(@Input() { caller, params, headers, reply }: InputOf<typeof restoreRevision>) {
    return withEtag(reply, await this.policies.restore(caller, params.revision, headers['if-match']));
  }

  @Handles(listPresets)
  presets() {
    return this.policies.presets();
  }

  @Handles(getDeviceConstants)
  constants(@Input() { params }: InputOf<typeof getDeviceConstants>) {
    return this.previews.constantsOn(params.id);
  }

  @Handles(listRollouts)
  listRollouts(@Input() input: InputOf<typeof listRollouts>) {
    return this.rollouts.list(narrowed(input));
  }

  @Handles(getRollout)
  getRollout(@Input() { caller, params }: InputOf<typeof getRollout>) {
    return this.rollouts.get(params.rolloutId, caller.territory);
  }
}
