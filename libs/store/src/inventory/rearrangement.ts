import { isDeepStrictEqual } from 'node:util';
import { MAX_EFFECTS_SHOWN, MAX_EXAMPLES, MAX_LABELS, type PlacementReceipt } from '#contract';
import { describeTerritory, isWithin } from '#rules';
import type { Edit } from '../audit/index.js';
import {
  createDevices,
  createGroups,
  findLockedPlacements,
  findPlacements,
  type Placement,
  placeDevices,
} from '../groups/index.js';
import type { WakeUp } from '../timelines/index.js';
import { listGroupNames } from './lookups.js';
import { type Move, MoveEffects } from './move-effects.js';

/** A change to one device. A label that is null is removed, and what is absent stays as it is. */
export interface Wish {
  id: string;
  group?: string | null;
  labels?: Record<string, string | null>;
}

interface Terms {
  dryRun: boolean;
  /** Whether a device that does not exist is created, or passed over. */
  creates: boolean;
  silenceMs: number;
}

const UNPLACED: Placement = { group: null, labels: {} };

function granted(before: Placement, { group = before.group, labels }: Wish): Placement {
  const merged = Object.entries({ ...before.labels, ...labels });
  return { group, labels: Object.fromEntries(merged.filter((label): label is [string, string] => label[1] !== null)) };
}

/**
 * Changes the groups and labels of any number of devices, a part at a time within one edit, or only works out what that
 * would do. Devices that stay as they are are not locked, so their events do not wait. Needs the lock for placements.
 */
export class Rearrangement<Item extends Wish = Wish> {
  readonly wakeUps: WakeUp[] = [];
  private readonly counts = { created: 0, updated: 0, unchanged: 0, moved: 0 };
  private readonly examples: PlacementReceipt['examples'] = [];
  private readonly effects = new MoveEffects();
  private readonly newGroups: string[] = [];
  private groups?: Set<string>;

  constructor(
    private readonly edit: Edit,
    private readonly terms: Terms,
    /** Hears of each wish that cannot be granted, with a clause that says why. */
    private readonly refuse: (wish: Item, reason: string) => void,
  ) {}

  /** Each device may come once. Gives those whose wishes hold. */
  async take(wishes: readonly Item[]): Promise<{ id: string; isNew: boolean }[]> {
    const { edit, terms } = this;
    const found = await findPlacements(
      edit,
      wishes.map(({ id }) => id),
    );
    const stored = new Map(found.map(({ id, group, labels }) => [id, { group, labels }]));
    const groups = (this.groups ??= new Set(await listGroupNames(edit, edit.actor.territory)));
    const groupsBefore = this.newGroups.length;
    const changed = new Map<string, Item>();
    const moves: Move[] = [];
    const held: { id: string; isNew: boolean }[] = [];

    for (const wish of wishes) {
      const { id } = wish;
      const before = stored.get(id) ?? null;
      if (!before && !terms.creates) continue;
      const after = granted(before ?? UNPLACED, wish);
      const objection = this.objectionTo(id, before, after);
      if (objection) {
        this.refuse(wish, objection);
        continue;
      }
      held.push({ id, isNew: !before });
      const outcome = !before ? 'created' : isDeepStrictEqual(before, after) ? 'unchanged' : 'updated';
      this.counts[outcome]++;
      if (outcome === 'unchanged') continue;
      changed.set(id, wish);
      if (this.examples.length < MAX_EXAMPLES) this.examples.push({ id, before, after });
      if (before && before.group !== after.group) moves.push({ id, from: before.group, to: after.group });
      if (after.group !== null && !groups.has(after.group)) {
        groups.add(after.group);
        this.newGroups.push(after.group);
      }
    }
    this.counts.moved += moves.length;
    await this.effects.add(edit, moves);
    if (terms.dryRun || changed.size === 0) return held;

    const ids = [...changed.keys()];
    await createGroups(edit, this.newGroups.slice(groupsBefore));
    await createDevices(
      edit,
      ids.filter((id) => !stored.has(id)),
      terms.silenceMs,
    );
    const placementOf = (device: Placement & { id: string }) => granted(device, changed.get(device.id) ?? device);
    this.wakeUps.push(
      ...(await placeDevices(edit, await findLockedPlacements(edit, ids), placementOf, terms.silenceMs)),
    );
    return held;
  }

  receipt(): PlacementReceipt {
    const { counts, newGroups, examples } = this;
    const effects = this.effects.list();
    return {
      dryRun: this.terms.dryRun,
      devices: counts.created + counts.updated + counts.unchanged,
      ...counts,
      newGroups: newGroups.slice(0, MAX_EFFECTS_SHOWN),
      newGroupCount: newGroups.length,
      effects: effects.slice(0, MAX_EFFECTS_SHOWN),
      effectCount: effects.length,
      examples,
    };
  }

  private objectionTo(id: string, before: Placement | null, after: Placement): string | undefined {
    const { territory } = this.edit.actor;
    if (territory) {
      const limit = `you are limited to ${describeTerritory(territory)}`;
      if (!before || !isWithin(territory, before)) return `${limit}, where there is no device "${id}"`;
      if (!isWithin(territory, after)) return `${limit}, and this would take "${id}" out of that`;
      if (after.group !== null && !this.groups?.has(after.group)) return `there is no group "${after.group}"`;
    }
    const count = Object.keys(after.labels).length;
    return count > MAX_LABELS ? `"${id}" would have ${count} labels, and the limit is ${MAX_LABELS}` : undefined;
  }
}
