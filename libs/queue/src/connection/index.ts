export type { MemoryUse } from './backend.js';
export * from './queues.js';
export type { OwnDatabase } from './redis/claim.js';
export type { RedisAddress } from './redis/client.js';
export { settleWithin } from './settle.js';
