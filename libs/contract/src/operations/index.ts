export * from './health.js';
export * from './set-aside.js';
