// BullMQ gives each worker on PostgreSQL a connection to listen on, and PostgreSQL wakes all of those for every job.
// Here a process's workers listen on one between them.

import { PostgresConnection, type PgPool } from 'bullmq';

type ListenClient = Awaited<ReturnType<PostgresConnection['getListenClient']>>;

/** Tells the workers to listen again, because the connection was lost. */
const LOST = 'listenerinvalidated';

export class SharedListener extends PostgresConnection {
  private readonly prepared = new WeakSet<ListenClient>();

  override async getListenClient(): Promise<ListenClient> {
    const client = await super.getListenClient();
    if (!this.prepared.has(client)) this.prepared.add(queryInTurn(client));
    return client;
  }
}

/** Each worker sends its own `LISTEN`, and `pg` wants one query at a time. */
function queryInTurn(client: ListenClient): ListenClient {
  const query = client.query.bind(client);
  let last: Promise<unknown> = Promise.resolve();
  client.query = <Row>(text: string) => {
    const result = last.then(() => query<Row>(text));
    last = result.catch(() => undefined);
    return result;
  };
  return client;
}

export class WorkerConnection extends PostgresConnection {
  constructor(
    pool: PgPool,
    private readonly listener: SharedListener,
  ) {
    super(pool);
    const forward = (): void => void this.emit(LOST);
    listener.on(LOST, forward);
    this.once('close', () => listener.off(LOST, forward));
  }

  override getListenClient(): Promise<ListenClient> {
    return this.listener.getListenClient();
  }
}
