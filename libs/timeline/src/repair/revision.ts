import type { Row } from '../fold/checkpoint.js';
import type { Revision } from './ledger.js';

function isSameRow(a: Row, b: Row | undefined): boolean {
  return (
    a.at === b?.at &&
    a.tie === b.tie &&
    a.deep === b.deep &&
    a.light === b.light &&
    a.mode === b.mode &&
    a.reason === b.reason &&
    a.observed === b.observed &&
    a.descentMs === b.descentMs
  );
}

/** Compares two versions of the rows that follow `start`. */
export function revise(start: Row | null, stored: readonly Row[], current: readonly Row[]): Revision {
  const differsAt = stored.findIndex((row, index) => !isSameRow(row, current[index]));
  const kept = differsAt < 0 ? stored.length : differsAt;
  return { before: stored[kept - 1] ?? start, removed: stored.slice(kept), added: current.slice(kept) };
}

/** The rows to delete and to insert. A late event mostly changes a few rows, and the rest keep their `recordedAt`. */
export function rowChanges({ removed, added }: Revision): { deleted: Row[]; inserted: Row[] } {
  if (removed.length === 0 || added.length === 0) return { deleted: removed, inserted: added };
  const missingFrom = (rows: Row[]): ((row: Row) => boolean) => {
    const byKey = new Map(rows.map((row) => [`${row.at} ${row.tie}`, row]));
    return (row) => !isSameRow(row, byKey.get(`${row.at} ${row.tie}`));
  };
  return { deleted: removed.filter(missingFrom(added)), inserted: added.filter(missingFrom(removed)) };
}
