export type { ConsumerOptions, Producer } from './backends.js';
export * from './queues.js';
