import {
  MAX_WEBHOOKS,
  serialParam,
  type createWebhook,
  type listWebhooks,
  type Page,
  type RequestOf,
  type updateWebhook,
  type Webhook,
} from '#contract';
import { channelOf, scopeOfFields } from '#rules';
import { conflict, decodeCursor, notFound, toPage, type Caller } from '#platform/http';
import { Settings } from '#platform/settings';
import { newSecret, SecretBox } from '#platform/webhooks';
import type { Edit } from '#store/audit';
import { Database, type Transaction } from '#store/database';
import {
  addWebhook,
  changeWebhook,
  countWebhooks,
  editNotifications,
  findNamedWebhooks,
  findWebhook,
  findWebhooks,
  removeWebhook,
  restartTriggers,
  viewWebhook,
  type StoredWebhook,
} from '#store/notifications';
import { columnsOf } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { requireScopes } from '../../scopes/scopes.js';
import { defaultTypesOf, Targets } from './targets.js';

type WithSecret = Webhook & { secret: string };
type NewWebhook = RequestOf<typeof createWebhook>['body'];
type Changes = RequestOf<typeof updateWebhook>['body'];

export async function requireWebhook(transaction: Transaction, id: number): Promise<StoredWebhook> {
  const webhook = await findWebhook(transaction, id);
  if (!webhook) throw notFound('webhook', String(id));
  return webhook;
}

async function requireFreeName(transaction: Transaction, name: string | null | undefined): Promise<void> {
  const holder = (await findNamedWebhooks(transaction)).find((webhook) => webhook.name === name);
  if (holder) throw conflict(`Webhook ${holder.id} has the name "${name}" already.`);
}

@Injectable()
export class WebhooksService {
  readonly targets: Targets;
  private readonly secrets: SecretBox;

  constructor(
    private readonly database: Database,
    settings: Settings,
  ) {
    this.targets = new Targets(settings);
    this.secrets = new SecretBox(settings.encryptionKeys);
  }

  async list({ limit, cursor }: RequestOf<typeof listWebhooks>['query']): Promise<Page<Webhook>> {
    const rows = await findWebhooks(this.database, decodeCursor(cursor, serialParam) ?? 0, limit + 1);
    const webhooks: Webhook[] = [];
    for (const row of rows) webhooks.push(await this.view(this.database, row));
    return toPage(webhooks, limit, ({ id }) => id);
  }

  async get(id: number): Promise<Webhook> {
    return this.view(this.database, await requireWebhook(this.database, id));
  }

  /** `origin` is the address by which the caller reached the service. */
  create(caller: Caller, body: NewWebhook, origin: string | null): Promise<WithSecret & { warnings: string[] }> {
    return editNotifications(this.database, caller, async (edit, afterPosition) => {
      const row = await this.add(edit, body, afterPosition, origin);
      const secret = channelOf(row) === 'standard' ? this.secrets.read(row.secret) : null;
      return { ...(await this.view(edit, row)), secret: secret ?? '', warnings: this.targets.warningsOf(row) };
    });
  }

  async add(edit: Edit, body: NewWebhook, afterPosition: number, createdVia: string | null): Promise<StoredWebhook> {
    const { scope, scopeName, types = defaultTypesOf(body), ...fields } = body;
    const target = this.targets.columnsOf(body);
    if ((await countWebhooks(edit)) >= MAX_WEBHOOKS) throw conflict(`There can be at most ${MAX_WEBHOOKS} webhooks.`);
    await requireFreeName(edit, fields.name);
    const watched = scopeOfFields({ scope, scopeName });
    // A webhook for a mistyped name would never be called.
    await requireScopes(edit, watched);
    return addWebhook(edit, { ...fields, types, ...columnsOf(watched), ...target, afterPosition, createdVia });
  }

  update(caller: Caller, id: number, fields: Changes): Promise<Webhook> {
    return editNotifications(this.database, caller, async (edit, afterPosition) =>
      this.view(edit, await this.change(edit, await requireWebhook(edit, id), fields, afterPosition)),
    );
  }

  async change(
    edit: Edit,
    before: StoredWebhook,
    changes: Changes & Partial<Pick<StoredWebhook, 'scopeKind' | 'scopeName'>>,
    afterPosition: number,
  ): Promise<StoredWebhook> {
    const { url, format, ...fields } = changes;
    const target = this.targets.changesOf(before, { url, format });
    if (fields.name !== before.name) await requireFreeName(edit, fields.name);
    const resumes = fields.enabled === true && !before.enabled;
    if (resumes) await restartTriggers(edit, { webhookId: before.id }, afterPosition);
    const resumed = resumes ? { afterPosition, disabledReason: null } : {};
    return changeWebhook(edit, before, 'update', { ...fields, ...target, ...resumed });
  }

  rotateSecret(caller: Caller, id: number, overlapMs: number): Promise<WithSecret> {
    return editNotifications(this.database, caller, async (edit) => {
      const before = await requireWebhook(edit, id);
      if (channelOf(before) !== 'standard')
        throw conflict('Chat and mail are not signed, so there is no secret to replace.');
      const secret = newSecret();
      const row = await changeWebhook(edit, before, 'rotate', {
        secret: this.secrets.toStored(secret),
        previousSecret: overlapMs > 0 ? before.secret : null,
        previousSecretExpiresAt: overlapMs > 0 ? new Date(edit.now + overlapMs) : null,
      });
      return { ...(await this.view(edit, row)), secret };
    });
  }

  delete(caller: Caller, id: number): Promise<void> {
    return editNotifications(this.database, caller, async (edit) =>
      removeWebhook(edit, await requireWebhook(edit, id)),
    );
  }

  private async view(transaction: Transaction, row: StoredWebhook): Promise<Webhook> {
    return { ...(await viewWebhook(transaction, row)), secretState: this.secrets.stateOf(row.secret) };
  }
}
