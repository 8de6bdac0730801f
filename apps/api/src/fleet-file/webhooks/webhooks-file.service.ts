import {
  MAX_TRIGGERS,
  MAX_WEBHOOKS,
  type Configuration,
  type ConfigurationChange,
  type PlacedRemark,
  type TriggerSection,
  type WebhookSection,
} from '#contract';
import { channelOf, describeScope, isChat, type Scope } from '#rules';
import type { Edit } from '#store/audit';
import type { Transaction } from '#store/database';
import {
  changeTrigger,
  countSharedTriggers,
  countWebhooks,
  findNamedWebhooks,
  findSharedTriggers,
  removeTriggers,
  removeWebhook,
  type StoredTrigger,
  type StoredWebhook,
} from '#store/notifications';
import { columnsOf, findMissingScope, scopeFieldsOf, scopeOfRow } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { addSharedTrigger } from '../../notifications/triggers/add-triggers.js';
import { warningsOfCondition } from '../../notifications/triggers/warnings.js';
import { defaultTypesOf } from '../../notifications/webhooks/targets.js';
import { WebhooksService } from '../../notifications/webhooks/webhooks.service.js';
import {
  inputOfSection,
  scopeOfSection,
  writeStoredTrigger,
  writeTrigger,
  writeWebhook,
  type Section,
} from './sections.js';

type Path = PlacedRemark['path'];
type Named = StoredWebhook & { name: string; triggers: StoredTrigger[] };

interface Step {
  change: ConfigurationChange;
  take: () => Promise<unknown>;
}

export interface WebhooksPlan {
  /** Removals come first, to make room. */
  steps: Step[];
  /** What pruning would take besides. */
  kept: ConfigurationChange[];
  errors: PlacedRemark[];
  warnings: PlacedRemark[];
}

export interface Applying {
  edit: Edit;
  document: Configuration;
  prune: boolean;
  feedEnd: number;
  /** The address by which the caller reached the service. */
  origin: string | null;
}

type Planning = Applying & WebhooksPlan;

async function readNamed(transaction: Transaction): Promise<Named[]> {
  const webhooks = await findNamedWebhooks(transaction);
  const triggers = webhooks.length > 0 ? await findSharedTriggers(transaction) : [];
  return webhooks.map((row) => ({
    ...row,
    name: row.name ?? '',
    triggers: triggers.filter(({ webhookId }) => webhookId === row.id),
  }));
}

function changeOf(
  kind: 'webhook' | 'trigger',
  name: string,
  scope: Scope,
  before: Section | null,
  after: Section | null,
): ConfigurationChange {
  const action = after ? (before ? 'change' : 'add') : 'remove';
  return { action, kind, ...scopeFieldsOf(scope), package: null, name, before, after };
}

const isSame = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

/** A trigger that differs in these is another one, which knows nothing of when this one has fired. */
const identityOf = (trigger: Section) => [trigger.name, trigger.when, trigger.for, trigger.group, trigger.once];

function leaveOut(planning: Planning, step: Step): void {
  if (planning.prune) planning.steps.unshift(step);
  else planning.kept.push(step.change);
}

async function checkScope({ edit, document, prune, errors }: Planning, scope: Scope, path: Path): Promise<void> {
  const inFile = (scope.kind === 'group' ? document.groups : document.devices) ?? {};
  if (scope.kind === 'fleet' || Object.hasOwn(inFile, scope.name)) return;
  if ((prune && scope.kind === 'group') || (await findMissingScope(edit, [scope]))) {
    errors.push({ path: [...path, scope.kind], message: `Add the ${describeScope(scope)} to the file.` });
  }
}

async function planTriggers(
  planning: Planning,
  wanted: TriggerSection[],
  stored: StoredTrigger[],
  webhook: { id: number },
  base: Path,
): Promise<void> {
  const { edit, feedEnd, steps, warnings } = planning;
  const unmatched = new Map(stored.map((row) => [row, writeStoredTrigger(row)]));
  for (const [index, section] of wanted.entries()) {
    const [path, scope, input] = [[...base, 'triggers', index], scopeOfSection(section), inputOfSection(section, 0)];
    await checkScope(planning, scope, path);
    const after = writeTrigger(input);
    const [row, before = null] = [...unmatched].find(([, old]) => isSame(identityOf(old), identityOf(after))) ?? [];
    const change = changeOf('trigger', section.name, scope, before, after);
    if (!row) {
      steps.push({ change, take: () => addSharedTrigger(edit, { ...input, webhookId: webhook.id }, feedEnd) });
      warnings.push(...(await warningsOfCondition(edit, [input])).map((message) => ({ path, message })));
      continue;
    }
    unmatched.delete(row);
    const { cooldownMs, maxDevicesPerHour } = input;
    const data = { cooldownMs, maxDevicesPerHour, payload: 'payload' in after ? JSON.stringify(after.payload) : null };
    if (!isSame(before, after)) steps.push({ change, take: () => changeTrigger(edit, row, data) });
  }
  for (const [row, before] of unmatched) {
    const step = {
      change: changeOf('trigger', row.name, scopeOfRow(row), before, null),
      take: () => removeTriggers(edit, [row]),
    };
    // One that the file has under the same name is being replaced, and would otherwise fire beside its successor.
    if (wanted.some(({ name }) => name === row.name)) steps.unshift(step);
    else leaveOut(planning, step);
  }
}

/** The `webhooks` of the fleet file. */
@Injectable()
export class WebhooksFileService {
  constructor(private readonly webhooks: WebhooksService) {}

  /** Null if no webhook has a name. */
  async export(transaction: Transaction): Promise<Section | null> {
    const sections = (await readNamed(transaction)).map(({ name, triggers, ...webhook }) => {
      const section = {
        ...writeWebhook(webhook),
        ...(triggers.length > 0 && { triggers: triggers.map(writeStoredTrigger) }),
      };
      return [name, section] as const;
    });
    return sections.length > 0 ? Object.fromEntries(sections) : null;
  }

  /** The steps must be taken after the document's groups and devices have been created. */
  async plan(applying: Applying): Promise<WebhooksPlan> {
    const { edit, document } = applying;
    const planning: Planning = { ...applying, steps: [], kept: [], errors: [], warnings: [] };
    if (document.webhooks === undefined) return planning;
    const wanted = Object.entries(document.webhooks ?? {});
    const refuse = (message: string) => planning.errors.push({ path: ['webhooks'], message });
    const checkCounts = (webhooks: number, triggers: number): void => {
      if (webhooks > MAX_WEBHOOKS) refuse(`There can be at most ${MAX_WEBHOOKS} webhooks.`);
      if (triggers > MAX_TRIGGERS)
        refuse(`There can be at most ${MAX_TRIGGERS} triggers for the fleet and its groups.`);
    };
    checkCounts(wanted.length, wanted.flatMap(([, { triggers }]) => triggers ?? []).length);
    if (planning.errors.length > 0) return planning;

    const stored = new Map((await readNamed(edit)).map((row) => [row.name, row]));
    for (const [name, section] of wanted) {
      await this.planWebhook(planning, name, section, stored.get(name));
      stored.delete(name);
    }
    for (const row of stored.values()) {
      for (const trigger of row.triggers) {
        const change = changeOf('trigger', trigger.name, scopeOfRow(trigger), writeStoredTrigger(trigger), null);
        leaveOut(planning, { change, take: () => Promise.resolve() });
      }
      leaveOut(planning, {
        change: changeOf('webhook', row.name, scopeOfRow(row), writeWebhook(row), null),
        take: () => removeWebhook(edit, row),
      });
    }
    const growthOf = (kind: string): number =>
      planning.steps.reduce(
        (sum, { change }) => sum + (change.kind === kind ? +!change.before - +!change.after : 0),
        0,
      );
    checkCounts(
      (await countWebhooks(edit)) + growthOf('webhook'),
      (await countSharedTriggers(edit)) + growthOf('trigger'),
    );
    return planning;
  }

  private async planWebhook(planning: Planning, name: string, section: WebhookSection, row?: Named): Promise<void> {
    const { edit, feedEnd, origin, steps, errors, warnings } = planning;
    const { targets } = this.webhooks;
    const { format, description = null } = section;
    const [path, scope] = [['webhooks', name], scopeOfSection(section)];
    await checkScope(planning, scope, path);

    const isKept = row?.format === format && (section.url === undefined || section.url === targets.wholeUrlOf(row));
    const url = isKept ? row.url : section.url;
    if (url === undefined) {
      const way = `dozefleet webhooks create URL --format ${format} --name NAME`;
      return void errors.push({
        path,
        message: `This webhook needs a url. To keep that out of the file, first run \`${way}\`.`,
      });
    }
    const refusal = isKept ? null : targets.refusalOf({ url, format });
    if (refusal) return void errors.push({ path: [...path, 'url'], message: refusal });

    const fields = { url, format, description, types: section.types ?? defaultTypesOf({ url, format }) };
    const before = row ? writeWebhook(row) : null;
    const after = {
      ...writeWebhook({ ...fields, ...columnsOf(scope) }),
      ...(isChat(format) && !isKept && { url: 'a new secret' }),
    };
    const change = changeOf('webhook', name, scope, before, after);
    const webhook = { id: row?.id ?? 0 };
    if (!row) {
      const body = { ...fields, name, ...scopeFieldsOf(scope) };
      steps.push({
        change,
        take: async () => (webhook.id = (await this.webhooks.add(edit, body, feedEnd, origin)).id),
      });
    } else if (!isSame(before, after)) {
      steps.push({ change, take: () => this.webhooks.change(edit, row, { ...fields, ...columnsOf(scope) }, feedEnd) });
    }
    if (channelOf(fields) === 'standard' && (!row || channelOf(row) !== 'standard')) {
      warnings.push({ path, message: 'To learn the secret that signs its calls, run `dozefleet webhooks rotate`.' });
    }
    await planTriggers(planning, section.triggers ?? [], row?.triggers ?? [], webhook, path);
  }
}
