import { startRedis } from './redis.js';
import { describeWith } from './requirements.js';
import { startService } from './service.js';

/** Describes the same tests for each queue backend. `body` is given an object whose `service` is set before they run. */
export function describeOnBothBackends(name, environment, body) {
  const suite = (startQueue) => () => {
    const context = {};
    let redis;
    beforeAll(async () => {
      redis = await startQueue();
      context.service = await startService({ ...environment, REDIS_URL: redis?.url });
    });
    afterAll(async () => {
      await context.service?.stop();
      await redis?.stop();
    });
    body(context);
  };
  describe(
    `${name}, with the queues in PostgreSQL`,
    suite(() => undefined),
  );
  describeWith(
    'redis',
    `${name}, with the queues in Redis`,
    suite(() => startRedis()),
  );
}
