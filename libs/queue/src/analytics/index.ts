export * from './what-if-queue.js';
