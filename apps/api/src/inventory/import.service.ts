import type { IncomingMessage } from 'node:http';
import {
  type importInventory,
  type InventoryReceipt,
  MAX_INVENTORY_BYTES,
  MAX_REFUSED_SHOWN,
  type RefusedRow,
  type RequestOf,
} from '#contract';
import type { Entry, Inventory } from '#inventory';
import { type Caller, invalid } from '#platform/http';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { type Edit, recordAudit } from '#store/audit';
import { Database } from '#store/database';
import { listLabelNames } from '#store/devices';
import { findLookalike, inLockingOrder, listGroupNames, Rearrangement } from '#store/inventory';
import { expectDevices } from '#store/keys';
import { editMany } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { Uploads } from '../files/uploads.js';
import { inParts, type OnProgress } from './progress.js';

type Query = RequestOf<typeof importInventory>['query'];

const ROWS_IN_DETAIL = 3;
const MAX_KNOWN_LABELS = 10_000;

function errorsOf(refused: readonly RefusedRow[]) {
  const errors = refused.toSorted((one, other) => one.row - other.row).slice(0, MAX_REFUSED_SHOWN);
  return { errors, errorCount: refused.length };
}

function refuseFile(refused: readonly RefusedRow[]): never {
  const rows = refused.length === 1 ? 'a row is' : `${refused.length.toLocaleString('en')} rows are`;
  const members = errorsOf(refused);
  throw invalid(
    `Nothing was loaded, since ${rows} refused. ${members.errors
      .slice(0, ROWS_IN_DETAIL)
      .map(({ message }) => message)
      .join(' ')}`,
    members,
  );
}

@Injectable()
export class ImportService {
  constructor(
    private readonly database: Database,
    private readonly uploads: Uploads,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  async import(
    request: IncomingMessage,
    query: Query,
    caller: Caller,
    onProgress: OnProgress,
  ): Promise<InventoryReceipt> {
    const { NoIdColumn, readInventory } = await import('#inventory');
    const { territory } = caller;
    return this.uploads.receive(request, caller, MAX_INVENTORY_BYTES, async (bytes) => {
      const known = {
        groups: await listGroupNames(this.database, territory),
        labels: await listLabelNames(this.database, { territory }, MAX_KNOWN_LABELS),
      };
      const inventory = await readInventory(bytes, query, known).catch((error: unknown) => {
        throw error instanceof NoIdColumn ? invalid(error.message, { headers: error.headers }) : error;
      });
      if (inventory.refused.length > 0 && !query.skipRefused) refuseFile(inventory.refused);

      const { receipt, wakeUps } = await editMany(this.database, caller, query.dryRun ? 'none' : 'placement', (edit) =>
        this.load(edit, inventory, query, onProgress),
      );
      await this.alarms.arm(wakeUps);
      return receipt;
    });
  }

  private async load(edit: Edit, inventory: Inventory, { dryRun, skipRefused }: Query, onProgress: OnProgress) {
    const { source, columns } = inventory;
    const warnings = [...inventory.warnings];
    const alike = await findLookalike(edit, inventory.ids, edit.actor.territory);
    if (alike) {
      const more = alike.count > 1 ? ` The same holds for ${alike.count - 1} more.` : '';
      warnings.push(`"${alike.id}" is a new device, though "${alike.existing}" exists. Ids must match exactly.${more}`);
    }

    const refused = [...inventory.refused];
    const terms = { dryRun, creates: true, silenceMs: this.settings.silenceMs };
    const rearrangement = new Rearrangement<Entry>(edit, terms, ({ row }, reason) =>
      refused.push({ row, message: `Row ${row}: ${reason}.` }),
    );
    await inParts(await inLockingOrder(edit, inventory.ids), onProgress, async (part) => {
      const held = await rearrangement.take(part.map(inventory.entryOf));
      if (!dryRun) await expectDevices(edit, held);
    });
    if (refused.length > 0 && !skipRefused) refuseFile(refused);

    const receipt = { ...rearrangement.receipt(), source, columns, ...errorsOf(refused), warnings };
    const { devices, created, updated, moved } = receipt;
    const after = { devices, created, updated, moved, refused: refused.length };
    if (!dryRun) await recordAudit(edit, { action: 'inventory.import', target: ['inventory'], before: null, after });
    return { receipt, wakeUps: rearrangement.wakeUps };
  }
}
