import {
  type changeWhitelists,
  type putFleetEntry,
  type ReportedWhitelist,
  type RequestOf,
  toIso,
  type WhitelistEntry,
} from '#contract';
import { type Caller, invalid, ProblemException } from '#platform/http';
import { Settings } from '#platform/settings';
import { byPackage, describeScope, effectiveEntries, type Scope, scopeOfFields } from '#rules';
import type { Edit } from '#store/audit';
import { Database } from '#store/database';
import { findApplyReports, findReportedLists } from '#store/desired';
import { createScopes } from '#store/groups';
import { editRules } from '#store/scopes';
import { type EntryChange, findEntries, keyOfEntry } from '#store/whitelist';
import { Injectable } from '@nestjs/common';
import { obstaclesIn } from '../desired/obstacles.js';
import { DevicesService } from '../devices/devices.service.js';
import { requireEditable, resolveScope } from '../scopes/scopes.js';
import { changeEntriesChecked, entryValueOf } from './checked-changes.js';
import { viewEntry, viewEntryOnDevice } from './entry-view.js';

@Injectable()
export class WhitelistService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly settings: Settings,
  ) {}

  async list(scope: Scope, view = scope.kind === 'device' ? 'effective' : 'own'): Promise<WhitelistEntry[]> {
    const now = Date.now();
    const { chain, device } = await resolveScope(this.database, scope);
    if (view === 'own') return (await findEntries(this.database, [scope], now)).sort(byPackage).map(viewEntry);

    const entries = effectiveEntries(await findEntries(this.database, chain, now), now);
    if (!device) return entries.map(viewEntry);
    const lists = (await findReportedLists(this.database, [device.key])).get(device.key)?.lists ?? null;
    const obstacleTo = obstaclesIn((await findApplyReports(this.database, [device.key])).get(device.key));
    return entries.map((entry) => viewEntryOnDevice(entry, lists, obstacleTo));
  }

  put(
    caller: Caller,
    scope: Scope,
    name: string,
    body: RequestOf<typeof putFleetEntry>['body'],
  ): Promise<WhitelistEntry> {
    if ((body.package ?? name) !== name || (body.scope ?? scope.kind) !== scope.kind) {
      throw invalid('Invalid body: package and scope must be those of the path, or be left out');
    }
    return editRules(this.database, caller, async (edit) => {
      await this.applyChanges(edit, [{ scope, package: name, value: entryValueOf(body) }]);
      const [entry] = await findEntries(edit, [scope], edit.now, name);
      if (!entry) throw new Error(`The entry for ${name} was not stored.`);
      return viewEntry(entry);
    });
  }

  delete(caller: Caller, scope: Scope, name: string): Promise<void> {
    return editRules(this.database, caller, async (edit) => {
      if ((await this.applyChanges(edit, [{ scope, package: name, value: null }])) > 0) return;
      const hint = scope.kind === 'fleet' ? '' : ' To cancel that of a wider scope, put one with the tier none.';
      throw new ProblemException(404, `The whitelist of ${describeScope(scope)} has no entry for ${name}.${hint}`);
    });
  }

  async change(caller: Caller, written: RequestOf<typeof changeWhitelists>['body']['changes']) {
    const changes = written.map((change): EntryChange => ({
      scope: scopeOfFields(change),
      package: change.package,
      value: change.remove ? null : entryValueOf(change),
    }));
    const seen = new Set<string>();
    for (const change of changes) {
      if (seen.has(keyOfEntry(change)))
        throw invalid(`${change.package} is changed twice for ${describeScope(change.scope)}.`);
      seen.add(keyOfEntry(change));
    }
    const changed = await editRules(this.database, caller, (edit) => this.applyChanges(edit, changes));
    return { changed, unchanged: changes.length - changed };
  }

  async reported(id: string): Promise<ReportedWhitelist> {
    const { key } = await this.devices.require(id);
    const reported = (await findReportedLists(this.database, [key])).get(key);
    return {
      system: null,
      exceptIdle: null,
      user: null,
      ...reported?.lists,
      reportedAt: toIso(reported?.atMs ?? null),
    };
  }

  /** Setting an entry creates its group or device; removing one does not. Gives how many changes altered anything. */
  private async applyChanges(edit: Edit, changes: readonly EntryChange[]): Promise<number> {
    await createScopes(
      edit,
      changes.flatMap(({ scope, value }) => (value ? scope : [])),
      this.settings.silenceMs,
    );
    await requireEditable(edit, ...changes.flatMap(({ scope, value }) => (value ? [] : scope)));
    return changeEntriesChecked(edit, changes);
  }
}
