export type { ConsumerOptions, MemoryUse, Producer } from './backend.js';
export * from './queues.js';
export * from './settle.js';
