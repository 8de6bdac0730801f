import { MAX_EFFECTS_COUNTED, moveEffect, type MoveEffect } from '#contract';
import {
  changesOfMove,
  describeRuleChange,
  deviceScope,
  effectiveEntries,
  indexByScope,
  mergePolicies,
  type RuleChange,
  type Rules,
  scopesOfDevice,
} from '#rules';
import type { Edit } from '../audit/index.js';
import { givenTo } from '../policy/lots.js';
import { findPresentRevisions } from '../policy/revisions.js';
import { countEntries, findEntries } from '../whitelist/entries.js';

export interface Move {
  id: string;
  from: string | null;
  to: string | null;
}

/** With the longest names and reasons, these take about 15 MB. */
const MAX_ENTRIES_AT_ONCE = 10_000;

/** Counts what devices lose and gain by their moves. A device's own entries and policy go with it, and so are not lost. */
export class MoveEffects {
  private readonly counts = new Map<string, RuleChange & { devices: number }>();

  /** Every device and group may have a thousand entries, so moves that involve too many are halved. */
  async add(edit: Edit, moves: readonly Move[]): Promise<void> {
    if (moves.length === 0) return;
    const scopes = moves.flatMap(({ id, from, to }) => [...scopesOfDevice(id, from), ...scopesOfDevice(id, to)]);
    const entries = (await countEntries(edit, scopes, edit.now)).reduce((sum, { count }) => sum + count, 0);
    if (entries > MAX_ENTRIES_AT_ONCE && moves.length > 1) {
      await this.add(edit, moves.slice(0, moves.length >> 1));
      return this.add(edit, moves.slice(moves.length >> 1));
    }

    const entriesOf = indexByScope(await findEntries(edit, scopes, edit.now));
    const revisionsOf = indexByScope(await findPresentRevisions(edit, scopes));
    const policiesOf = (id: string, group: string | null) => givenTo(id, revisionsOf(scopesOfDevice(id, group)));
    const rulesOf = (id: string, group: string | null): Rules => ({
      entries: effectiveEntries(entriesOf(scopesOfDevice(id, group)), edit.now),
      policy: mergePolicies(policiesOf(id, group)).settings,
    });

    // Devices fare alike unless they have rules of their own or a pilot parts them, so one stands for the rest.
    const alike = new Map<string, Move & { devices: number }>();
    for (const move of moves) {
      const { id, from, to } = move;
      const policies = [from, to].map((group) => policiesOf(id, group).map(({ policy }) => policy));
      const key = JSON.stringify([from, to, policies, entriesOf([deviceScope(id)]).length > 0 && id]);
      alike.set(key, { ...move, devices: (alike.get(key)?.devices ?? 0) + 1 });
    }
    for (const { id, from, to, devices } of alike.values()) {
      for (const change of changesOfMove(rulesOf(id, from), rulesOf(id, to))) {
        const key = JSON.stringify(change);
        if (this.counts.size >= MAX_EFFECTS_COUNTED && !this.counts.has(key)) continue;
        this.counts.set(key, { ...change, devices: (this.counts.get(key)?.devices ?? 0) + devices });
      }
    }
  }

  /** Losses first, and within each kind of change what touches most devices. */
  list(): MoveEffect[] {
    const rank = ({ change }: RuleChange): number => moveEffect.shape.change.options.indexOf(change);
    return [...this.counts.values()]
      .sort((one, other) => rank(one) - rank(other) || other.devices - one.devices)
      .map((effect) => ({ ...effect, message: describeRuleChange(effect, effect.devices) }));
  }
}
