import { widestFirst, type Entry } from '#rules';

/**
 * What whitelist entries and a system list make of each package. Many devices share one of these. Their user lists
 * differ far more, and are short, so those are judged a package at a time.
 */
export class Exemptions {
  /** Exempt from Doze whatever the user list says. `except-idle` lifts no Doze, so it neither adds nor takes away. */
  readonly packages = new Set<string>();
  /** The idle that devices spent under these. */
  lightMs = 0;
  deepMs = 0;
  private readonly tiers: Map<string, Entry['tier']>;

  /** `number` tells it from the others of a query, and `entries` are those in force. */
  constructor(
    readonly number: number,
    entries: readonly Entry[],
    systemList: readonly string[],
  ) {
    this.tiers = new Map(widestFirst(entries).map((entry) => [entry.package, entry.tier]));
    for (const [name, tier] of this.tiers) if (tier === 'user') this.packages.add(name);
    for (const name of systemList) if (this.tiers.get(name) !== 'removed-from-system') this.packages.add(name);
  }

  /** Whether a package is exempt only because it is on the device's user list. */
  isAddedByUserList(name: string): boolean {
    return !this.packages.has(name) && this.tiers.get(name) !== 'none';
  }
}
