import type { Policy, RequestOf, widenFleetPilot } from '#contract';
import { type Caller, ProblemException } from '#platform/http';
import { describeScope, EMPTY_POLICY, type Scope, withoutPilot } from '#rules';
import type { StoredRevision } from '#store/policy';
import { Injectable } from '@nestjs/common';
import { PolicyService, type Revise } from '../policy/policy.service.js';

type Widening = RequestOf<typeof widenFleetPilot>['body'];

export function requirePilot(scope: Scope, revision: StoredRevision | undefined) {
  const { percent, rest = EMPTY_POLICY } = revision?.policy ?? EMPTY_POLICY;
  if (revision && percent !== undefined) return { revision, percent, rest };
  throw new ProblemException(
    404,
    `No pilot is running for ${describeScope(scope)}. A policy with a percent starts one.`,
  );
}

@Injectable()
export class PilotsService {
  constructor(private readonly policies: PolicyService) {}

  widen(caller: Caller, scope: Scope, { percent, note }: Widening, ifMatch?: string): Promise<Policy> {
    const revise: Revise = (present) => {
      const { revision, percent: before } = requirePilot(scope, present);
      return {
        policy: percent < 100 ? { ...revision.policy, percent } : withoutPilot(revision.policy),
        note: note || `${percent < before ? 'Narrowed' : 'Widened'} the pilot from ${before}% to ${percent}%.`,
      };
    };
    return this.policies.revise(caller, scope, revise, { ifMatch });
  }

  drop(caller: Caller, scope: Scope, ifMatch?: string): Promise<Policy> {
    const revise: Revise = (present) => {
      const { revision, rest } = requirePilot(scope, present);
      return { policy: rest, note: `Went back from the pilot of revision ${revision.revision}.` };
    };
    return this.policies.revise(caller, scope, revise, { ifMatch });
  }
}
