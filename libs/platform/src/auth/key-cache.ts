import { setTimeout as delay } from 'node:timers/promises';
import type { LiveKey } from '#store/keys';
import { LRUCache } from 'lru-cache';

const MAX_DEVICE_KEYS = 200_000;
const MAX_SHARED_KEYS = 10_000;
const MAX_UNKNOWN_IDS = 10_000;
const MAX_IDS_PER_LOOKUP = 5000;
const LOOKUP_GAP_MS = 20;
/** Longer than a transaction may last, so that a revocation is seen however long after its stamp it commits. */
const REVOCATION_OVERLAP_MS = 150_000;

export interface KeySource {
  find(ids: readonly string[]): Promise<LiveKey[]>;
  findShared(limit: number): Promise<LiveKey[]>;
  findRevocations(sinceMs: number): Promise<{ ids: string[]; nowMs: number }>;
}

/**
 * The stored keys, as one process knows them. A known key never expires, so it outlasts an outage of the database; it
 * goes only when `refresh` learns of its revocation.
 */
export class KeyCache {
  /** Apart, so that a million devices cannot push out the key of a gateway. */
  private readonly shared = new LRUCache<string, LiveKey>({ max: MAX_SHARED_KEYS });
  /** Bounded by `maxSize`, since `max` would allocate room for all of them at the start. */
  private readonly ofDevices = new LRUCache<string, LiveKey>({ maxSize: MAX_DEVICE_KEYS, sizeCalculation: () => 1 });
  /** An id is random and never comes back to life, so one that was not found need never be looked up again. */
  private readonly unknown = new LRUCache<string, true>({ max: MAX_UNKNOWN_IDS });

  private refreshedAtMs: number | null = null;
  private gathering?: { ids: Set<string>; done: Promise<void> };
  private lastLookup: Promise<unknown> = Promise.resolve();

  constructor(private readonly source: KeySource) {}

  async get(id: string): Promise<LiveKey | null> {
    if (!this.known(id) && !this.unknown.has(id)) await this.lookUp(id);
    return this.known(id) ?? null;
  }

  /** Forgets the keys that have been revoked. The first time, it loads those that are not of single devices. */
  async refresh(): Promise<void> {
    const first = this.refreshedAtMs === null;
    // Keys may have been looked up before any refresh succeeded, so the first goes back as far as this process does.
    const sinceMs = (this.refreshedAtMs ?? performance.timeOrigin) - REVOCATION_OVERLAP_MS;
    if (first) this.remember((await this.source.findShared(MAX_SHARED_KEYS)).reverse());
    const { ids, nowMs } = await this.source.findRevocations(sinceMs);
    for (const id of ids) {
      this.shared.delete(id);
      this.ofDevices.delete(id);
    }
    this.refreshedAtMs = nowMs;
  }

  private known(id: string): LiveKey | undefined {
    return this.shared.get(id) ?? this.ofDevices.get(id);
  }

  private remember(keys: readonly LiveKey[]): void {
    for (const key of keys) (key.deviceId === null ? this.shared : this.ofDevices).set(key.id, key);
  }

  /**
   * Ids gather while the lookup before runs, and for a moment after. However many bad keys arrive, the database sees
   * one query at a time, and a good key among them waits for no more than two.
   */
  private lookUp(id: string): Promise<void> {
    if (!this.gathering) {
      const ids = new Set<string>();
      const done = this.lastLookup.then(async () => {
        this.gathering = undefined;
        this.remember(await this.source.find([...ids]));
        for (const asked of ids) if (!this.known(asked)) this.unknown.set(asked, true);
      });
      this.gathering = { ids, done };
      this.lastLookup = done.catch(() => undefined).then(() => delay(LOOKUP_GAP_MS));
    }
    const { ids, done } = this.gathering;
    if (ids.size >= MAX_IDS_PER_LOOKUP && !ids.has(id))
      return Promise.reject(new Error('Too many keys await a lookup.'));
    ids.add(id);
    return done;
  }
}
