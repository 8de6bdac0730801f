/**
 * Devices are spread over this many queues, and a controller works on one batch of each at a time. Each device's shard
 * is stored, so a change needs a migration.
 */
export const SHARD_COUNT = 4;

export const SHARDS = Array.from({ length: SHARD_COUNT }, (_, shard) => shard);

/** FNV-1a of the id. Its high bits are used, because they are the well mixed ones. */
export function shardOf(deviceId: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < deviceId.length; index++) hash = Math.imul(hash ^ deviceId.charCodeAt(index), 0x01000193);
  return (hash >>> 16) % SHARD_COUNT;
}
