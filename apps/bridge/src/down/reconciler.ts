import { MAX_APPLY_REPORT_ITEMS, type ApplyReportItem } from '#contract';
import { BackOff } from '../plan/back-off.js';
import type { Outcome } from '../plan/outcome.js';
import type { Goal, Target } from '../plan/targets.js';
import type { Sight } from '../up/sight.js';
import { applyGrants } from './apply-grants.js';
import { applySettings, readActual } from './apply-settings.js';
import type { Connected } from './connected.js';
import { runCommands } from './run-commands.js';

type Judged = Outcome & { target: Target };

const nameOf = ({ item, place, key }: Target): string => `${item?.kind ?? place} ${key}`;

/** Brings one device to its goal, round after round. It outlives a connection, and so does its back-off. */
export class Reconciler {
  private readonly backOff: BackOff;
  private complaints = new Set<string>();

  constructor(pollMs: number) {
    this.backOff = new BackOff(pollMs);
  }

  /** A boot drops temporary entries, and what it undoes is no sign of a fight. */
  noteBoot({ file }: Connected): void {
    this.backOff.clear();
    file.record.grants = [];
  }

  /** Gives whether every setting is as wanted. */
  async reconcile(device: Connected, goal: Goal, sight: Sight): Promise<boolean> {
    const { desired } = goal;
    // Temporary entries are the most urgent. Commands come last, to run under the constants that were set before them.
    if (desired) await applyGrants(device, desired.temporary);
    const { actual, outcomes } = await applySettings(device, goal, await readActual(device, goal, sight), this.backOff);
    if (desired && !goal.releasing) await runCommands(device, desired.commands, actual);
    if (device.rehearse) return true;

    this.complain(device, outcomes);
    if (desired) noteApplyReport(device, outcomes);
    return outcomes.every(({ status }) => status === 'applied');
  }

  private complain({ link, file }: Connected, outcomes: Judged[]): void {
    const named = [
      ...outcomes.map(({ target, ...outcome }) => ({ name: nameOf(target), ...outcome })),
      ...file.record.grants.map((grant) => ({ name: `temporary ${grant.package}`, ...grant })),
    ];
    const complaints = named.flatMap(({ name, status, detail }) =>
      status === 'applied' ? [] : `${name} ${status}: ${detail}`,
    );
    for (const message of complaints) if (!this.complaints.has(message)) link.log({ level: 'warning', message });
    this.complaints = new Set(complaints);
  }
}

function noteApplyReport({ file: { record }, narrator }: Connected, outcomes: Judged[]): void {
  const items: ApplyReportItem[] = [
    ...record.grants.map(({ package: key, status, detail }) => ({ kind: 'temporary' as const, key, status, detail })),
    ...outcomes.flatMap(({ target: { item }, status, detail }) => (item ? { ...item, status, detail } : [])),
  ];
  // If some must be left out, let it be those that went well.
  items.sort((a, b) => Number(a.status === 'applied') - Number(b.status === 'applied'));
  if (narrator.isNews('report', items)) record.unsentReport = items.slice(0, MAX_APPLY_REPORT_ITEMS);
}
