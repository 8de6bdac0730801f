import { Queue } from 'bullmq';
import { checkEvents } from '../../apps/ingest/src/events/check-events.js';
import { connectRedis, serve, type EventJob } from './obvious.js';

const queue = new Queue<EventJob>('obvious-events', { connection: connectRedis() });
const opts = { removeOnComplete: true, attempts: 10 };

await serve((server) =>
  server.post('/v1/events', async ({ body }, reply) => {
    const receivedAt = Date.now();
    const { events, rejected } = checkEvents(Array.isArray(body) ? body : [body], receivedAt, null);
    await queue.addBulk(events.map((event) => ({ name: 'event', data: { ...event, receivedAt }, opts })));
    return reply.status(202).send({ accepted: events.length, rejected });
  }),
);
