import { z } from 'zod';
import { READERS, route } from '../common/index.js';

const ok = z.object({ status: z.literal('ok') });

export const getHealth = route({
  method: 'get',
  path: '/healthz',
  tag: 'Operations',
  summary: 'Check that the process is alive',
  roles: 'public',
  response: ok,
});

export const getReadiness = route({
  method: 'get',
  path: '/readyz',
  tag: 'Operations',
  summary: 'Check that the service can do its job',
  roles: 'public',
  response: ok,
  otherStatuses: { 503: 'It cannot; `detail` says what is missing.' },
});

export const getMetrics = route({
  method: 'get',
  path: '/metrics',
  tag: 'Operations',
  summary: "Read this process's metrics",
  description: 'The answer is in the text format of Prometheus.',
  roles: READERS,
  territory: 'closed',
  produces: ['text/plain'],
});
