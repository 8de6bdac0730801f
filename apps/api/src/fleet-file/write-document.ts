import { CONFIGURATION_VERSION, toIso } from '#contract';
import { CONSTANT_KEYS, definitionOf } from '#doze';
import { byPackage, describeDays, formatDuration, indexByScope, type Policy, type Scope } from '#rules';
import type { RuleSet, ScopedEntry } from './rule-set.js';

/** Leaves out what is null or undefined, which a reader takes for its default. */
export function compact(fields: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null && value !== undefined));
}

function writeEntry({ package: name, tier, reason, expiresAtMs }: ScopedEntry): unknown {
  const details = compact({ tier: tier === 'user' ? null : tier, reason, expiresAt: toIso(expiresAtMs) });
  return Object.keys(details).length === 0 ? name : { package: name, ...details };
}

function writePolicy(policy: Policy): Record<string, unknown> {
  const { constants, deepEnabled, lightEnabled, inherit, schedule, percent, rest } = policy;
  const written = CONSTANT_KEYS.filter((key) => key in constants).map((key) => {
    const value = constants[key];
    return [key, definitionOf(key).type === 'duration' ? formatDuration(Number(value)) : value] as const;
  });
  const named = written.length > 0 ? Object.fromEntries(written) : null;
  const entries = schedule?.map((entry) => {
    const { from, to, days, tz } = entry;
    return { from, to, days: describeDays(days), tz, ...writePolicy(entry) };
  });
  return compact({
    percent,
    inherit: inherit ? null : false,
    deepEnabled,
    lightEnabled,
    constants: named,
    schedule: entries,
    rest: rest && writePolicy(rest),
  });
}

/**
 * Writes the shortest document that asks for a set of rules, as JSON and a part at a time. Equal sets give equal
 * documents, so it also serves for the ETag.
 */
export class DocumentWriter {
  private kind: Scope['kind'] = 'fleet';

  constructor(private readonly write: (text: string) => void) {
    write(`{"version":${CONFIGURATION_VERSION}`);
  }

  /** Scopes must come as the document has them: the fleet, then groups, then devices. */
  add(scopes: readonly Scope[], { groups, entries, policies }: RuleSet): void {
    const entriesOf = indexByScope(entries.toSorted(byPackage));
    const policiesOf = indexByScope(policies);
    const pieces = scopes.map((scope) => {
      const { kind, name } = scope;
      const whitelist = entriesOf([scope]).map(writeEntry);
      const [own] = policiesOf([scope]);
      const section = JSON.stringify(
        compact({
          description: kind === 'group' ? groups.get(name) : null,
          whitelist: whitelist.length > 0 ? whitelist : null,
          policy: own && writePolicy(own.policy),
        }),
      );
      if (kind === 'group' ? !groups.has(name) : section === '{}') return '';
      return kind === 'fleet' ? `,${section.slice(1, -1)}` : `${this.enter(kind)}${JSON.stringify(name)}:${section}`;
    });
    this.write(pieces.join(''));
  }

  end(): void {
    this.write(`${this.leave()}}`);
  }

  private enter(kind: Scope['kind']): string {
    const text = kind === this.kind ? ',' : `${this.leave()},"${kind}s":{`;
    this.kind = kind;
    return text;
  }

  private leave(): string {
    return this.kind === 'fleet' ? '' : '}';
  }
}
