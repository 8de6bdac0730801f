export * from './backlog.js';
export * from './health.module.js';
export * from './readiness.js';
