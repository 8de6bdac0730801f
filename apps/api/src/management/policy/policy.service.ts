import {
  type getDeviceConstants,
  type Page,
  type Policy,
  type PolicyCheck,
  type PolicyInput,
  type PolicyRevision,
  type ResponseOf,
  toIso,
} from '#contract';
import { type Caller, invalid, notFound } from '#platform/http';
import { Settings } from '#platform/settings';
import {
  EMPTY_POLICY,
  isSameScope,
  ladderOf,
  mergePolicies,
  readPolicy,
  type Policy as Rules,
  type Scope,
  warningsOf,
} from '#rules';
import { Database } from '#store/database';
import type { StoredDevice } from '#store/devices';
import {
  countDevicesOf,
  editRules,
  findPresentRevisions,
  findRevision,
  findRollouts,
  listRevisions,
  savePolicy,
  scopeFieldsOf,
} from '#store/management';
import { apiOf, ASSUMED_SETUP, namedConstantsOf, type Setup, withPolicy, withProfile } from '#timeline';
import { Injectable } from '@nestjs/common';
import { DevicesService } from '../../devices/devices.service.js';
import { requireMatch } from '../etags.js';
import { pageDown, type PageQuery } from '../lists.js';
import { presentOf } from '../present.js';
import { summarise } from '../refusals.js';
import { chainOf, requireScopes, resolveScope } from '../scopes.js';
import { buildOf, constantsInForce, flagInForce } from './in-force.js';
import { RolloutsService } from './rollouts.service.js';

export function etagOfRevision(revision: number | null): string {
  return `"${revision ?? 0}"`;
}

@Injectable()
export class PolicyService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly rollouts: RolloutsService,
    private readonly settings: Settings,
  ) {}

  async get(scope: Scope): Promise<Policy> {
    const { chain, device } = await resolveScope(this.database, scope);
    const revisions = await findPresentRevisions(this.database, chain);
    const own = revisions.find((revision) => isSameScope(revision.scope, scope));
    const effective = mergePolicies(revisions).settings;
    const [rollout = null] = own ? await findRollouts(this.database, { revision: own.revision }) : [];
    return {
      ...scopeFieldsOf(scope),
      ...(own?.policy ?? EMPTY_POLICY),
      revision: own?.revision ?? null,
      updatedAt: toIso(own?.fromMs ?? null),
      effective,
      warnings: warningsOf(effective, buildOf(this.setupOf(device)), { single: device !== null }),
      rollout,
    };
  }

  async put(
    caller: Caller,
    scope: Scope,
    written: PolicyInput & { note?: string | null },
    ifMatch?: string,
  ): Promise<Policy> {
    const { policy, errors } = readPolicy(written);
    if (errors.length > 0) throw invalid(summarise(errors), { errors });
    await this.save(caller, scope, policy, written.note || null, ifMatch);
    return this.get(scope);
  }

  delete(caller: Caller, scope: Scope, ifMatch?: string): Promise<void> {
    return this.save(caller, scope, EMPTY_POLICY, null, ifMatch);
  }

  async restore(caller: Caller, revision: number, ifMatch?: string): Promise<Policy> {
    const earlier = await findRevision(this.database, revision);
    if (!earlier) throw notFound('revision', String(revision));
    await this.save(caller, earlier.scope, earlier.policy, `Restored revision ${revision}.`, ifMatch);
    return this.get(earlier.scope);
  }

  async check(scope: Scope, written: PolicyInput, api: number | undefined): Promise<PolicyCheck> {
    const { chain, device } = await resolveScope(this.database, scope);
    const { policy, errors } = readPolicy(written);
    const merged = mergePolicies([
      ...(await findPresentRevisions(this.database, chain.slice(0, -1))),
      { scope, policy },
    ]);
    const setup = withPolicy(withProfile(this.setupOf(device), { api }), merged.settings);
    const { constants, deepEnabled, lightEnabled } = policy;
    const warnings = warningsOf(merged.settings, buildOf(setup), { single: device !== null || api !== undefined });
    return {
      errors,
      warnings: warnings.filter(({ message }) => !errors.some((error) => error.message === message)),
      policy: { constants, deepEnabled, lightEnabled },
      effective: merged.settings,
      devices: await countDevicesOf(this.database, scope),
      api: apiOf(setup),
      constants: constantsInForce(setup, merged),
      ladder: ladderOf({ ...setup, constants: namedConstantsOf(setup) }, buildOf(setup)),
    };
  }

  async revisions(scope: Scope, query: PageQuery): Promise<Page<PolicyRevision>> {
    await requireScopes(this.database, scope);
    return pageDown(
      query,
      (page) => listRevisions(this.database, scope, page),
      ({ revision }) => revision,
      ({ revision, policy, fromMs, toMs, author, note }) => {
        return {
          revision,
          ...scopeFieldsOf(scope),
          ...policy,
          at: toIso(fromMs),
          author,
          note,
          current: toMs === null,
        };
      },
    );
  }

  async constantsOn(id: string): Promise<ResponseOf<typeof getDeviceConstants>> {
    const device = await this.devices.require(id);
    const merged = mergePolicies(await findPresentRevisions(this.database, chainOf(device)));
    const setup = this.setupOf(device);
    return {
      api: apiOf(setup),
      deepEnabled: flagInForce('deepEnabled', setup, merged),
      lightEnabled: flagInForce('lightEnabled', setup, merged),
      items: constantsInForce(setup, merged),
    };
  }

  private setupOf(device: StoredDevice | null): Setup {
    return device ? presentOf(device, this.settings.moment()).setup : ASSUMED_SETUP;
  }

  private async save(
    caller: Caller,
    scope: Scope,
    policy: Rules,
    note: string | null,
    ifMatch?: string,
  ): Promise<void> {
    const rolloutId = await editRules(this.database, caller, async (edit) => {
      await requireScopes(edit, scope);
      const [present] = await findPresentRevisions(edit, [scope]);
      requireMatch(ifMatch, etagOfRevision(present?.revision ?? null), 'policy');
      return savePolicy(edit, scope, policy, note);
    });
    await this.rollouts.begin([rolloutId]);
  }
}
