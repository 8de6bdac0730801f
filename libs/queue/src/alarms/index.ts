export * from './alarm-queue.js';
