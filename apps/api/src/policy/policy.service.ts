import { type Page, type Policy, type PolicyInput, type PolicyRevision, type Preset, toIso } from '#contract';
import { type Caller, invalid, notFound, summarise } from '#platform/http';
import { Settings } from '#platform/settings';
import {
  EMPTY_POLICY,
  isInPilot,
  isSameScope,
  mergePolicies,
  pilotWarnings,
  PRESET_NAMES,
  PRESETS,
  type Policy as Rules,
  readPolicy,
  type Scope,
  type ScopeKind,
  warningsOf,
  widestFirst,
  type WrittenPolicy,
} from '#rules';
import { Database } from '#store/database';
import {
  findPresentRevisions,
  findRevision,
  findRollouts,
  givenTo,
  listRevisions,
  lotOf,
  savePolicy,
  type StoredRevision,
} from '#store/policy';
import { createScopes } from '#store/groups';
import { editRules, isSeen, scopeFieldsOf } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { etagOfRevision, requireMatch } from '../common/etags.js';
import { pageDown, type PageQuery } from '../common/pages.js';
import { setupOf } from '../devices/present.js';
import { requireEditable, requireScopes, resolveScope } from '../scopes/scopes.js';
import { buildOf } from './in-force.js';
import { RolloutsService } from './rollouts.service.js';

/** The policy that was written, or a 400 that lists its errors. */
export function checkedPolicy(written: WrittenPolicy, kind?: ScopeKind): Rules {
  const { policy, errors } = readPolicy(written, kind);
  if (errors.length > 0) throw invalid(summarise(errors), { errors });
  return policy;
}

/** The next revision of a scope, from its present one. */
export type Revise = (present: StoredRevision | undefined) => { policy: Rules; note?: string | null };

interface SaveOptions {
  ifMatch?: string;
  /** Creates a group or device that does not exist, instead of answering 404. */
  create?: boolean;
}

@Injectable()
export class PolicyService {
  constructor(
    private readonly database: Database,
    private readonly rollouts: RolloutsService,
    private readonly settings: Settings,
  ) {}

  async get({ territory }: Caller, scope: Scope): Promise<Policy> {
    const { chain, device } = await resolveScope(this.database, scope);
    const revisions = await findPresentRevisions(this.database, chain);
    const own = revisions.find((revision) => isSameScope(revision.scope, scope));
    const effective = mergePolicies(device ? givenTo(device.id, revisions) : revisions).settings;
    const widerPilots = widestFirst(revisions).flatMap(({ scope: wider, policy }) => {
      if (policy.percent === undefined || isSameScope(wider, scope)) return [];
      const isIn = device ? isInPilot(policy, lotOf(device.id)) : undefined;
      return { ...scopeFieldsOf(wider), percent: policy.percent, isIn };
    });
    const build = buildOf(setupOf(device, this.settings.moment()));
    const policy = own?.policy ?? EMPTY_POLICY;
    const [rollout = null] = own ? await findRollouts(this.database, { revision: own.revision, territory }) : [];
    return {
      ...scopeFieldsOf(scope),
      ...policy,
      percent: policy.percent ?? 100,
      revision: own?.revision ?? null,
      updatedAt: toIso(own?.fromMs ?? null),
      effective,
      widerPilots: widerPilots.length > 0 ? widerPilots : undefined,
      warnings: [...warningsOf(effective, build, { single: device !== null }), ...pilotWarnings(policy)],
      rollout,
    };
  }

  put(
    caller: Caller,
    scope: Scope,
    written: PolicyInput & { note?: string | null },
    ifMatch?: string,
  ): Promise<Policy> {
    const policy = checkedPolicy(written, scope.kind);
    return this.revise(caller, scope, () => ({ policy, note: written.note || null }), { ifMatch, create: true });
  }

  delete(caller: Caller, scope: Scope, ifMatch?: string): Promise<void> {
    return this.save(caller, scope, () => ({ policy: EMPTY_POLICY }), { ifMatch });
  }

  async restore(caller: Caller, revision: number, ifMatch?: string): Promise<Policy> {
    const earlier = await findRevision(this.database, revision);
    if (!earlier || !(await isSeen(this.database, caller.territory, earlier.scope)))
      throw notFound('revision', String(revision));
    const note = `Restored revision ${revision}.`;
    return this.revise(caller, earlier.scope, () => ({ policy: earlier.policy, note }), { ifMatch });
  }

  async revise(caller: Caller, scope: Scope, revise: Revise, options: SaveOptions): Promise<Policy> {
    await this.save(caller, scope, revise, options);
    return this.get(caller, scope);
  }

  presets(): Page<Preset> {
    const items = PRESET_NAMES.map((name) => ({
      name,
      description: PRESETS[name].description,
      ...PRESETS[name].policy,
    }));
    return { items, next: null };
  }

  async revisions(caller: Caller, scope: Scope, query: PageQuery): Promise<Page<PolicyRevision>> {
    await requireScopes(this.database, scope);
    return pageDown(
      query,
      (page) => listRevisions(this.database, scope, page),
      ({ revision }) => revision,
      ({ revision, policy, fromMs, toMs, author, note }) => ({
        revision,
        ...scopeFieldsOf(scope),
        ...policy,
        percent: policy.percent ?? 100,
        at: toIso(fromMs),
        // Keys' names are for admins of the whole fleet, and only an admin can make a revision.
        author: caller.role === 'admin' && (!caller.territory || author === caller.name) ? author : 'admin',
        note,
        current: toMs === null,
      }),
    );
  }

  private async save(caller: Caller, scope: Scope, revise: Revise, { ifMatch, create }: SaveOptions): Promise<void> {
    const rolloutId = await editRules(this.database, caller, async (edit) => {
      if (create) await createScopes(edit, [scope], this.settings.silenceMs);
      else await requireEditable(edit, scope);
      const [present] = await findPresentRevisions(edit, [scope]);
      requireMatch(ifMatch, etagOfRevision(present?.revision ?? null), 'policy');
      const { policy, note } = revise(present);
      return savePolicy(edit, scope, policy, note);
    });
    await this.rollouts.begin([rolloutId]);
  }
}
