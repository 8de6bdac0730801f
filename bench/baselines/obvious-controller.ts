import { Database, type Transaction } from '#store/database';
import { advanceDevices, recordTelemetry, type Outcome } from '#store/timelines';
import { DEFAULT_SILENCE_MS, type Moment } from '#timeline';
import { Worker } from 'bullmq';
import {
  alarmId,
  alarmJob,
  alarmQueue,
  CONCURRENCY,
  connectRedis,
  serve,
  type AlarmJob,
  type EventJob,
} from './obvious.js';

const connection = connectRedis();
const alarms = alarmQueue(connection);
const database = new Database({ url: process.env.DATABASE_URL ?? '', poolSize: CONCURRENCY, onError: console.error });
let stored = 0;

async function commit(work: (transaction: Transaction, moment: Moment) => Promise<Outcome>): Promise<void> {
  const { updates } = await database.transaction((transaction) =>
    work(transaction, { now: Date.now(), silenceMs: DEFAULT_SILENCE_MS }),
  );
  for (const { state, update } of updates) {
    stored += update.newEvents.length;
    const dueAt = update.ledger.nextDueAt;
    if (dueAt === state.nextDueAt) continue;
    if (state.nextDueAt !== null && state.nextDueAt > Date.now())
      await alarms.remove(alarmId(state.id, state.nextDueAt));
    if (dueAt === null) continue;
    const { name, data, opts } = alarmJob(state.id, dueAt);
    await alarms.add(name, data, opts);
  }
}

const options = { connection, concurrency: CONCURRENCY };
new Worker<EventJob>(
  'obvious-events',
  ({ data }) =>
    commit((transaction, moment) => recordTelemetry(transaction, new Map([[data.deviceId, [data]]]), moment)),
  options,
);
new Worker<AlarmJob>(
  alarms.name,
  ({ data }) => commit((transaction, moment) => advanceDevices(transaction, [data.deviceId], moment)),
  options,
);

await serve((server) => server.get('/metrics', () => `dozefleet_events_stored_total ${stored}\n`));
