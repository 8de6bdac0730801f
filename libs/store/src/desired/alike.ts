// Devices that are under the same rules and have reported the same have the same adoption. They are read as sets of
// such devices, so that each set is judged only once.

import { toIso } from '#contract';
import { type ScopedPolicy, type ScopeKind, searchable, type SearchableLists, type Tier } from '#rules';
import { ASSUMED_SETUP, type Setup } from '#timeline';
import { type Database, readWithin, type Transaction } from '../database/index.js';
import { type FleetFilter, placementSql } from '../devices/filter.js';
import { LOT } from '../policy/lots.js';
import { findRevisions } from '../policy/revisions.js';
import type { Outline } from './apply-reports.js';

const SETS_PER_READ = 2000;
const MAX_READ_BYTES = 8 * 1024 * 1024;

export interface AlikeQuery {
  filter: FleetFilter;
  /** Rules of scopes narrower than this tell devices apart. */
  scopeKind: ScopeKind;
  withKeys: boolean;
  /** The percentages of pilots. Devices on either side of one are told apart. */
  percents: readonly number[];
}

export interface Alike {
  devices: number;
  /** Empty unless they were asked for. */
  keys: number[];
  /** A lot that is on their side of each of the percentages. */
  lot: number;
  /** Null if they have sent no apply report. */
  outline: Outline | null;
}

interface AlikeInLists extends Alike {
  lists: SearchableLists;
  /** What their group's entries and their own put in place of an entry's tier, by its index. */
  overrides: Partial<Record<number, Tier>>;
}

interface AlikeInSettings extends Alike {
  setup: Setup;
  /** Policies that equal their group's and their own. */
  narrower: ScopedPolicy[];
}

type Hash = string | null;
type Row = { devices: number; keys: string | null; outline: Hash; lot: number };

/** `narrower` selects `scope_kind`, `scope_name` and `rules`, which is equal for scopes whose rules are. */
function selectAlike(
  { filter, withKeys, percents }: AlikeQuery,
  parts: { narrower: string; join: string; columns: string[] },
  values: unknown[],
): string {
  const edges = () => `$${values.push([...new Set([0, ...percents])].sort((one, other) => one - other))}::float8[]`;
  const lot = percents.length === 0 ? '0::float8' : `(${edges()})[width_bucket(${LOT}, ${edges()})]`;
  const columns = [
    `${lot} AS lot`,
    'outline_hash AS outline',
    'of_group.rules AS "ofGroup"',
    'own.rules AS own',
    ...parts.columns,
  ];
  return `WITH narrower AS (${parts.narrower})
    SELECT ${columns.join(', ')}, count(*)::int AS devices, ${withKeys ? `string_agg(devices.key::text, ',')` : 'NULL'} AS keys
    FROM devices ${parts.join}
    LEFT JOIN apply_reports ON apply_reports.device_key = devices.key
    LEFT JOIN narrower AS of_group ON of_group.scope_kind = 'group' AND of_group.scope_name = group_name
    LEFT JOIN narrower AS own ON own.scope_kind = 'device' AND own.scope_name = devices.id
    WHERE ${placementSql(filter, values)} GROUP BY ${columns.map((_, index) => index + 1).join()}`;
}

/** Gives the rows in portions, each with the JSON of the shared values that it names. */
function scan<Selected extends Row>(
  database: Database,
  { select, values, hashesOf }: { select: string; values: unknown[]; hashesOf: (row: Selected) => Hash[] },
  onPortion: (rows: Selected[], texts: Map<string, string>, transaction: Transaction) => Promise<void> | void,
): Promise<void> {
  async function pass(transaction: Transaction, rows: Selected[]): Promise<void> {
    const found = await readWithin<{ hash: string; json: string }>(
      transaction,
      { select: 'SELECT hash, json FROM shared_values WHERE hash = ANY($1::text[])', bytes: 'octet_length(json)' },
      [[...new Set(rows.flatMap((row) => [row.outline, ...hashesOf(row)]))].filter((hash) => hash !== null)],
      rows.length > 1 ? MAX_READ_BYTES : Number.MAX_SAFE_INTEGER,
    );
    if (found) return onPortion(rows, new Map(found.map(({ hash, json }) => [hash, json])), transaction);
    await pass(transaction, rows.slice(0, rows.length >> 1));
    await pass(transaction, rows.slice(rows.length >> 1));
  }

  // It only reads, so it loses no deadlock, and is never run twice.
  return database.transaction(async (transaction) => {
    // With the defaults the joins spill to disk, and the query takes longer to compile than to run.
    await transaction.query(
      `SELECT set_config('work_mem', '32MB', true) AS memory, set_config('jit', 'off', true) AS jit,
         set_config('cursor_tuple_fraction', '1', true) AS fraction`,
    );
    await transaction.query(`DECLARE alike NO SCROLL CURSOR FOR ${select}`, values);
    for (let isDone = false; !isDone;) {
      const rows = await transaction.query<Selected>(`FETCH ${SETS_PER_READ} FROM alike`);
      isDone = rows.length < SETS_PER_READ;
      await pass(transaction, rows);
    }
  });
}

/** Reads each value once, however many sets name it. */
function readerOf<Value>(texts: Map<string, string>, read: (json: string) => Value): (hash: Hash) => Value | null {
  const values = new Map<string, Value>();
  return (hash) => {
    const text = hash === null ? undefined : texts.get(hash);
    if (hash === null || text === undefined) return null;
    if (!values.has(hash)) values.set(hash, read(text));
    return values.get(hash) ?? null;
  };
}

function alikeReaderOf(texts: Map<string, string>): (row: Row) => Alike {
  const outlineOf = readerOf(texts, (json) => JSON.parse(json) as Outline);
  return ({ devices, keys, outline, lot }) => ({
    devices,
    lot,
    keys: keys?.split(',').map(Number) ?? [],
    outline: outlineOf(outline),
  });
}

/** Goes through the selected devices, in sets that are alike in all that bears on the entries for `packages`. */
export function scanAlikeInLists(
  database: Database,
  query: AlikeQuery,
  packages: readonly string[],
  onAlike: (alike: AlikeInLists) => void,
): Promise<void> {
  type Selected = Row &
    Record<keyof SearchableLists, Hash> &
    Record<'ofGroup' | 'own', AlikeInLists['overrides'] | null>;
  const values: unknown[] = [query.scopeKind, packages, toIso(Date.now())];
  const parts = {
    narrower: `SELECT scope_kind, scope_name, jsonb_object_agg(place - 1, tier) AS rules
      FROM whitelist_entries JOIN unnest($2::text[]) WITH ORDINALITY AS wanted (package, place) USING (package)
      WHERE scope_kind > $1::scope_kind AND valid_to IS NULL AND (expires_at IS NULL OR expires_at > $3::timestamptz)
      GROUP BY 1, 2`,
    join: 'LEFT JOIN device_reports ON device_reports.device_key = devices.key',
    columns: ['user_hash AS "user"', 'system_hash AS system', 'except_idle_hash AS "exceptIdle"'],
  };
  const hashesOf = ({ user, system, exceptIdle }: Selected) => [user, system, exceptIdle];
  return scan(database, { select: selectAlike(query, parts, values), values, hashesOf }, (rows, texts) => {
    const alikeOf = alikeReaderOf(texts);
    const listOf = readerOf(texts, (json) => searchable(JSON.parse(json) as string[]));
    for (const row of rows) {
      const lists = { user: listOf(row.user), system: listOf(row.system), exceptIdle: listOf(row.exceptIdle) };
      onAlike({ ...alikeOf(row), lists, overrides: { ...row.ofGroup, ...row.own } });
    }
  });
}

/** Goes through the selected devices, in sets that are alike in all that bears on policy. */
export function scanAlikeInSettings(
  database: Database,
  query: AlikeQuery,
  onAlike: (alike: AlikeInSettings) => void,
): Promise<void> {
  type Selected = Row & { setup: Hash } & Record<'ofGroup' | 'own', number | null>;
  const values: unknown[] = [query.scopeKind];
  const parts = {
    narrower: `SELECT scope_kind, scope_name, min(revision) OVER (
        PARTITION BY to_jsonb(policy_revisions) - '{revision, scope_name, author, note, valid_from}'::text[]
      ) AS rules FROM policy_revisions WHERE scope_kind > $1::scope_kind AND valid_to IS NULL`,
    join: 'JOIN device_states ON device_states.id = devices.id',
    columns: ['setup_hash AS setup'],
  };
  const hashesOf = ({ setup }: Selected) => [setup];
  const numbersOf = ({ ofGroup, own }: Selected) => [ofGroup, own].filter((number) => number !== null);
  const select = selectAlike(query, parts, values);
  return scan(database, { select, values, hashesOf }, async (rows, texts, transaction) => {
    const alikeOf = alikeReaderOf(texts);
    const setupOf = readerOf(texts, (json) => JSON.parse(json) as Setup);
    const found = await findRevisions(transaction, [...new Set(rows.flatMap(numbersOf))]);
    const revisions = new Map(found.map((revision) => [revision.revision, revision]));
    for (const row of rows) {
      const narrower = numbersOf(row).flatMap((number) => revisions.get(number) ?? []);
      onAlike({ ...alikeOf(row), setup: setupOf(row.setup) ?? ASSUMED_SETUP, narrower });
    }
  });
}
