import { MAX_LISTED_PACKAGES, packageName } from '#contract';
import { detached } from './lines.js';

export const TIERS = ['exceptIdle', 'system', 'removedFromSystem', 'user'] as const;
export type Tier = (typeof TIERS)[number];

/** Package names by tier, as a file lists them. Null is a tier that the file does not speak of. */
export type PackageLists = Record<Tier, string[] | null>;

export function isPackageName(text: string): boolean {
  return packageName.safeParse(text).success;
}

/** Gathers packages by tier, each once. */
export class PackageCollector {
  private readonly tiers = new Map<Tier, Set<string>>();

  /** False when the name is no package name, or the tier is full. */
  add(tier: Tier, name: string): boolean {
    const names = this.tiers.get(tier) ?? new Set();
    if (names.size >= MAX_LISTED_PACKAGES || !isPackageName(name)) return false;
    this.tiers.set(tier, names.add(detached(name)));
    return true;
  }

  has(tier: Tier): boolean {
    return this.tiers.has(tier);
  }

  get isEmpty(): boolean {
    return this.tiers.size === 0;
  }

  /** A tier without entries is empty if it is among those that the file `covers`, and otherwise unknown. */
  lists(covers: readonly Tier[]): PackageLists {
    const list = (tier: Tier) => (this.has(tier) || covers.includes(tier) ? [...(this.tiers.get(tier) ?? [])] : null);
    return {
      system: list('system'),
      exceptIdle: list('exceptIdle'),
      user: list('user'),
      removedFromSystem: list('removedFromSystem'),
    };
  }
}
