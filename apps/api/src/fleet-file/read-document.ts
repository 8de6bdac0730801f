import type { Configuration, PlacedRemark } from '#contract';
import {
  deviceScope,
  FLEET,
  groupScope,
  HOURS_FIELDS,
  isInForce,
  mergePolicies,
  type PolicyRemark,
  readPolicy,
  type Scope,
  warningsOf,
} from '#rules';
import { ASSUMED_API } from '#timeline';
import { entryValueOf } from '../whitelist/checked-changes.js';
import type { RuleSet } from './rule-set.js';

/** Reading stops soon after so many errors, and warnings are no longer looked for after so many of those. */
export const MAX_REMARKS = 200;

type Section = Pick<Configuration, 'whitelist' | 'policy'>;
type Path = PlacedRemark['path'];

interface Reading {
  rules: RuleSet;
  errors: PlacedRemark[];
  warnings: PlacedRemark[];
}

function readWhitelist(reading: Reading, scope: Scope, { whitelist }: Section, base: Path, now: number): void {
  const seen = new Set<string>();
  for (const [index, item] of (whitelist ?? []).entries()) {
    const written = typeof item === 'string' ? ({ package: item, tier: 'user' } as const) : item;
    const entry = { scope, package: written.package, ...entryValueOf(written) };
    const path = [...base, 'whitelist', index];
    if (seen.has(entry.package)) reading.errors.push({ path, message: `${entry.package} is listed twice.` });
    else if (isInForce(entry, now)) reading.rules.entries.push(entry);
    else
      reading.warnings.push({ path, message: `The entry for ${entry.package} has expired, and counts as left out.` });
    seen.add(entry.package);
  }
}

function pathInPolicy({ key, entry }: PolicyRemark): Path {
  if (key === 'percent' && entry === undefined) return [key];
  const constant = ['constants', ...(key ? [key] : [])];
  if (entry === undefined) return constant;
  const field = HOURS_FIELDS.find((name) => name === key);
  return ['schedule', entry, ...(field ? [field] : constant)];
}

function readSectionPolicy(reading: Reading, scope: Scope, { policy: written }: Section, base: Path): void {
  if (!written) return;
  const place = (remark: PolicyRemark) => ({
    path: [...base, 'policy', ...(remark.inRest ? ['rest'] : []), ...pathInPolicy(remark)],
    message: remark.message,
  });
  const { policy, errors } = readPolicy(written, scope.kind);
  reading.rules.policies.push({ scope, policy });
  reading.errors.push(...errors.map(place));
  if (reading.warnings.length >= MAX_REMARKS) return;
  // The fleet's policy comes first, and is the one wider scope that the document is sure to know.
  const wider = reading.rules.policies.slice(0, 1).filter((first) => first.scope === FLEET && scope !== FLEET);
  const { settings } = mergePolicies([...wider, { scope, policy }]);
  const widerEntries = (settings.schedule?.length ?? 0) - (policy.schedule?.length ?? 0);
  const warnings = warningsOf(settings, { api: ASSUMED_API }).map(({ entry = -1, ...warning }): PolicyRemark =>
    entry < widerEntries ? warning : { ...warning, entry: entry - widerEntries },
  );
  const repeatsFleet = ({ key, entry, message }: PolicyRemark) =>
    entry === undefined &&
    !(key !== null && key in policy.constants) &&
    reading.warnings.some((earlier) => earlier.path[0] === 'policy' && earlier.message === message);
  reading.warnings.push(...warnings.filter((warning) => !repeatsFleet(warning)).map(place));
}

/** What a document asks for, and what is wrong with it. */
export function readDocument(document: Configuration, now: number): Reading {
  const reading: Reading = { rules: { groups: new Map(), entries: [], policies: [] }, errors: [], warnings: [] };
  const read = (scope: Scope, section: Section | null, path: Path) => {
    if (reading.errors.length > MAX_REMARKS) return;
    readWhitelist(reading, scope, section ?? {}, path, now);
    readSectionPolicy(reading, scope, section ?? {}, path);
  };

  read(FLEET, document, []);
  for (const [name, group] of Object.entries(document.groups ?? {})) {
    reading.rules.groups.set(name, group?.description);
    read(groupScope(name), group, ['groups', name]);
  }
  for (const [id, device] of Object.entries(document.devices ?? {})) read(deviceScope(id), device, ['devices', id]);
  return reading;
}
