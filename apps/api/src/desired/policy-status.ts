import type { ApplyReportItem, EntryStatus } from '#contract';
import { constantExists, isConstantKey } from '#doze';
import { FLAGS, isSameSettings, type PlainSettings, type PolicySettings } from '#rules';
import type { Outline } from '#store/desired';
import { deviceOf, reportedConstantsOf, type Setup } from '#timeline';
import { settingDifferences } from '../policy/in-force.js';
import { obstaclesIn } from './obstacles.js';

/** How far a rule has got on a device. */
export interface RuleStatus {
  status: EntryStatus;
  /** The item that has this status. */
  item?: Pick<ApplyReportItem, 'kind' | 'key'>;
}

const WORST_FIRST: EntryStatus[] = ['refused', 'waiting', 'pending', 'unreported'];

function pairsOf(settings: PlainSettings): (readonly [key: string, value: unknown])[] {
  const flags = FLAGS.map((flag) => [flag, settings[flag]] as const).filter(([, value]) => value !== null);
  return [...flags, ...Object.entries(settings.constants)];
}

/** Each key with each value that it is given, in whatever hours. */
const everyPairOf = (settings: PolicySettings) => [settings, ...(settings.schedule ?? [])].flatMap(pairsOf);

/** A policy for several levels names keys that some of them lack. Those count only if it names no others. */
function keysForLevel(keys: string[], setup: Setup): string[] {
  const { api, traits } = deviceOf(setup);
  const existing = keys.filter((key) =>
    isConstantKey(key) ? constantExists(key, api) : key === 'deepEnabled' || !traits.marshmallow,
  );
  return existing.length > 0 ? existing : keys;
}

/**
 * How far a scope's policy has got on a device, by the device's own word alone. `ofDevice` is what it comes to with
 * the narrower scopes merged in. Null if those leave nothing of it.
 */
export function statusOfPolicy(
  { ofScope, ofDevice }: Record<'ofScope' | 'ofDevice', PolicySettings>,
  setup: Setup,
  outline: Outline | null,
): RuleStatus | null {
  const [asked, wanted] = [everyPairOf(ofScope), everyPairOf(ofDevice)];
  const kept = new Set(wanted.map((pair) => pair.join()));
  const keys = [...new Set(asked.filter((pair) => kept.has(pair.join())).map(([key]) => key))];
  if (keys.length === 0 && asked.length > 0) return null;

  const { profile, scheduled } = setup;
  const told: Record<string, unknown> = {
    ...reportedConstantsOf(setup),
    deepEnabled: profile.deepEnabled,
    lightEnabled: profile.lightEnabled,
  };
  const differing = new Set(settingDifferences(setup, ofDevice).map(({ key }) => key));
  // A device that has answered a schedule need not have told of what is asked only in other hours. Any profile passes
  // for an answer, so without an apply report nothing shows that the device will ever switch.
  const willSwitch = outline !== null || wanted.every(([key, value]) => told[key] === value);
  const hasSchedule = willSwitch && scheduled?.answered === true && isSameSettings(scheduled.policy, ofDevice);
  const isExcused = (key: string) => hasSchedule && !pairsOf(ofDevice).some(([always]) => always === key);
  const obstacleTo = obstaclesIn({ items: outline ?? [] });
  const lacking = keysForLevel(keys, setup)
    .filter((key) => differing.has(key) || (told[key] === undefined && !isExcused(key)))
    .map((key): RuleStatus => {
      const item = { kind: isConstantKey(key) ? 'constant' : 'flag', key } as const;
      return { item, status: obstacleTo(item.kind, key)?.status ?? (differing.has(key) ? 'pending' : 'unreported') };
    });
  // A device's own default is not known, so only its apply report shows that it still keeps what was taken out.
  const leftOver = (outline ?? [])
    .filter(({ status, key }) => status === 'applied' && !wanted.some(([named]) => named === key))
    .map(({ kind, key }): RuleStatus => ({ item: { kind, key }, status: 'pending' }));

  const [worst] = [...lacking, ...leftOver].sort(
    (a, b) => WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status),
  );
  // Values that happen to suit the present hour do not show that it has the schedule.
  if (!worst && ofScope.schedule && !hasSchedule) return { status: 'pending' };
  return worst ?? { status: keys.length > 0 || outline ? 'applied' : 'unreported' };
}
