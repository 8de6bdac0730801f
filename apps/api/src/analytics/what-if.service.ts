import type { WhatIf, WhatIfInput } from '#contract';
import { type Caller, notFound, tryLater } from '#platform/http';
import { Log } from '#platform/runtime';
import { queueWhatIf } from '#queue/analytics';
import { Queues } from '#queue/connection';
import { DAY_MS, scopeOfParams, withRest } from '#rules';
import { createWhatIf, findWhatIf, listUnfinishedWhatIfs } from '#store/analytics';
import { Database } from '#store/database';
import { countDevicesOf, findMissingScope, requireSeen } from '#store/scopes';
import { findPresentRevisions } from '#store/policy';
import { Injectable } from '@nestjs/common';
import { checkedPolicy } from '../policy/policy.service.js';
import { periodOf } from './periods.js';

const DEFAULT_PERIOD_MS = 7 * DAY_MS;
const MAX_UNFINISHED = 20;

@Injectable()
export class WhatIfService {
  constructor(
    private readonly database: Database,
    private readonly queues: Queues,
    private readonly log: Log,
  ) {}

  async start({ territory }: Caller, input: WhatIfInput): Promise<WhatIf> {
    const scope = scopeOfParams({ id: input.deviceId, name: input.group });
    const [present] = await findPresentRevisions(this.database, [scope]);
    const request = {
      scope,
      territory,
      ...periodOf(input, Date.now(), DEFAULT_PERIOD_MS),
      sampleSize: input.sampleSize,
      policy: input.policy && withRest(checkedPolicy(input.policy, scope.kind), present?.policy),
      constants: checkedPolicy({ constants: input.constants }).constants,
      api: input.api,
    };
    await requireSeen(this.database, territory, [scope]);
    if (await findMissingScope(this.database, [scope])) throw notFound(scope.kind, scope.name);
    if ((await listUnfinishedWhatIfs(this.database)).length >= MAX_UNFINISHED)
      throw tryLater(429, `${MAX_UNFINISHED} replays are waiting already.`, 10);

    const whatIf = await createWhatIf(this.database, request, await countDevicesOf(this.database, scope, territory));
    // It is stored, so a controller's sweep queues it if this fails.
    await queueWhatIf(this.queues, whatIf.id).catch((error: unknown) => this.log.failure('what-if not queued', error));
    return whatIf;
  }

  async get({ territory }: Caller, id: string): Promise<WhatIf> {
    const whatIf = await findWhatIf(this.database, id, territory);
    if (!whatIf) throw notFound('what-if', id);
    return whatIf;
  }
}
