import {
  type applyConfiguration,
  type Configuration,
  MAX_CONFIGURATION_CHANGES,
  MAX_EXPORT_MIB,
  type PlacedRemark,
  type ResponseOf,
} from '#contract';
import { type Caller, conflict, invalid, summarise } from '#platform/http';
import { Settings } from '#platform/settings';
import { EMPTY_POLICY } from '#rules';
import type { Edit } from '#store/audit';
import { Database, type Transaction } from '#store/database';
import { sequenceFeed } from '#store/feed';
import { createDevices, removeGroup, saveGroup } from '#store/groups';
import { holdDispatch } from '#store/notifications';
import { savePolicy } from '#store/policy';
import { editRules, findUnknownDevices } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { etagOf, requireMatch } from '../common/etags.js';
import { WebhooksFileService } from './webhooks/webhooks-file.service.js';
import { RolloutsService } from '../policy/rollouts.service.js';
import { changeEntriesChecked } from '../whitelist/checked-changes.js';
import { Plan, type PlanStep, viewStep } from './plan.js';
import { MAX_REMARKS, readDocument } from './read-document.js';
import { scanStoredRules } from './stored-rules.js';

const TOO_LARGE = `The configuration is over the ${MAX_EXPORT_MIB} MiB of an export. Read it by scope, or take a backup.`;

interface ApplyOptions {
  dryRun: boolean;
  prune: boolean;
  ifMatch?: string;
  origin: string | null;
}

const wholeEtag = (ofRules: string, webhooks: object | null) => (webhooks ? etagOf([ofRules, webhooks]) : ofRules);

function refuseFor(errors: PlacedRemark[]): void {
  if (errors.length === 0) return;
  const listed = errors.slice(0, MAX_REMARKS);
  const more = errors.length > listed.length ? ` There are others besides these ${MAX_REMARKS}.` : '';
  throw invalid(summarise(listed) + more, { errors: listed });
}

@Injectable()
export class FleetFileService {
  constructor(
    private readonly database: Database,
    private readonly rollouts: RolloutsService,
    private readonly webhooks: WebhooksFileService,
    private readonly settings: Settings,
  ) {}

  /** The document as JSON. It is never cut short, since applying that with `prune` would remove the rest. */
  export({ role }: Caller): Promise<{ json: Buffer; etag: string }> {
    const read = async (transaction: Transaction) => {
      const pieces: Buffer[] = [];
      let bytes = 0;
      const etag = await scanStoredRules(transaction, Date.now(), {
        onText(text) {
          bytes += Buffer.byteLength(text);
          if (bytes > MAX_EXPORT_MIB * 1024 * 1024) throw conflict(TOO_LARGE);
          pieces.push(Buffer.from(text));
        },
      });
      const rules = Buffer.concat(pieces);
      const webhooks = await this.webhooks.export(transaction);
      // Only admins may read webhooks. They go inside the document's last brace.
      const section = webhooks && role === 'admin' && Buffer.from(`,"webhooks":${JSON.stringify(webhooks)}}`);
      return {
        json: section ? Buffer.concat([rules.subarray(0, -1), section]) : rules,
        etag: wholeEtag(etag, webhooks),
      };
    };
    return this.database.transaction(read, { isolationLevel: 'RepeatableRead' });
  }

  async apply(
    caller: Caller,
    document: Configuration,
    { dryRun, prune, ifMatch, origin }: ApplyOptions,
  ): Promise<ResponseOf<typeof applyConfiguration>> {
    // A large document takes seconds to read, and a transaction that is idle for long is ended as frozen.
    const { rules: wanted, errors, warnings } = readDocument(document, Date.now());
    refuseFor(errors);
    const feedEnd = await sequenceFeed(this.database);
    const { rolloutIds, ...result } = await editRules(this.database, caller, async (edit) => {
      const plan = new Plan(wanted, prune);
      const rulesEtag = await scanStoredRules(edit, edit.now, { onRules: (rules) => plan.compare(rules) });
      if (document.webhooks !== undefined && !dryRun) await holdDispatch(edit);
      const storedEtag = wholeEtag(rulesEtag, await this.webhooks.export(edit));
      requireMatch(ifMatch, storedEtag, 'configuration');

      plan.finish(await findUnknownDevices(edit, Object.keys(document.devices ?? {})));
      const { taken, kept } = plan;
      if (taken.count > MAX_CONFIGURATION_CHANGES) {
        throw invalid(
          `That would be ${taken.count} changes, and the limit is ${MAX_CONFIGURATION_CHANGES}. Apply it in parts.`,
        );
      }

      const webhooks = await this.webhooks.plan({ edit, document, prune, feedEnd, origin });
      refuseFor(webhooks.errors);

      const rolloutIds = dryRun ? [] : await this.take(edit, taken.list());
      for (const { take } of dryRun ? [] : webhooks.steps) await take();
      const newEtag = dryRun || taken.count === 0 ? rulesEtag : await scanStoredRules(edit, edit.now);
      return {
        rolloutIds,
        changes: [...taken.list().map(viewStep), ...webhooks.steps.map(({ change }) => change)],
        kept: [...kept.list().map(viewStep), ...webhooks.kept].slice(0, MAX_CONFIGURATION_CHANGES),
        keptCount: kept.count + webhooks.kept.length,
        warnings: [...warnings, ...webhooks.warnings].slice(0, MAX_REMARKS),
        etag: wholeEtag(newEtag, await this.webhooks.export(edit)),
      };
    });
    await this.rollouts.begin(rolloutIds);
    return result;
  }

  /** Gives the ids of the roll-outs that the steps start. */
  private async take(edit: Edit, steps: readonly PlanStep[]): Promise<(number | null)[]> {
    const groups = steps.filter((step) => step.kind === 'group');
    for (const { scope, after } of groups) if (after) await saveGroup(edit, scope.name, after.description);
    const newDevices = steps.filter((step) => step.kind === 'device').map(({ scope }) => scope.name);
    await createDevices(edit, newDevices, this.settings.silenceMs);
    const entries = steps.filter((step) => step.kind === 'whitelist').map((step) => ({ ...step, value: step.after }));
    await changeEntriesChecked(edit, entries);

    const rolloutIds: (number | null)[] = [];
    for (const { scope, after } of steps.filter((step) => step.kind === 'policy')) {
      rolloutIds.push(await savePolicy(edit, scope, after ?? EMPTY_POLICY));
    }
    for (const { scope, after } of groups) if (!after) rolloutIds.push(await removeGroup(edit, scope.name));
    return rolloutIds;
  }
}
